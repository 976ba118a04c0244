package io.nearcache.internal.codec;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** What keys and values both need to know about a class. */
public final class Classes {

    private Classes() {}

    public static boolean isJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }

    /** Returns the class itself or the nearest of its superclasses that belongs to the JDK. */
    public static Class<?> jdkBase(Class<?> type) {
        while (!isJdk(type)) {
            type = type.isInterface() ? Object.class : type.getSuperclass();
        }
        return type;
    }

    /** Returns the instance fields that are declared outside the JDK: a subclass's first, and each class's by name. */
    public static List<Field> instanceFields(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> owner = type; owner != null && !isJdk(owner); owner = owner.getSuperclass()) {
            Arrays.stream(owner.getDeclaredFields())
                    .filter(field -> !Modifier.isStatic(field.getModifiers()))
                    .sorted(Comparator.comparing(Field::getName))
                    .forEach(fields::add);
        }
        return fields;
    }

    /** Returns those of the {@link #instanceFields} that are not transient. */
    public static List<Field> storedFields(Class<?> type) {
        return instanceFields(type).stream()
                .filter(field -> !Modifier.isTransient(field.getModifiers()))
                .toList();
    }

    /** Tells whether a class of the JDK, such as {@code Record} or {@code Number}, hands no state down. */
    public static boolean isStateless(Class<?> type) {
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            for (Field field : owner.getDeclaredFields()) {
                if (!Modifier.isStatic(field.getModifiers())) {
                    return false;
                }
            }
        }
        return !ClassLoader.class.isAssignableFrom(type); // Reflection hides its fields.
    }

    /** Returns what a class is and what to use in its place, if it stands for code or for a live session. */
    public static @Nullable String whyNotData(Class<?> type) {
        Set<String> interfaces = ClassUtils.getAllInterfacesForClassAsSet(type).stream()
                .map(Class::getName)
                .collect(Collectors.toSet());
        if (interfaces.contains("org.hibernate.proxy.HibernateProxy")) {
            return "is a Hibernate proxy, which is tied to its session. Use a DTO, or Hibernate.unproxy()";
        }
        if (interfaces.contains("org.hibernate.collection.spi.PersistentCollection")) {
            return "is a Hibernate lazy collection, which is tied to its session. Use a DTO, or copy it into a plain"
                    + " collection";
        }
        if (interfaces.contains("org.hibernate.engine.spi.PersistentAttributeInterceptable")) {
            return "is an entity that Hibernate enhanced for lazy loading, which is tied to its session. Use a DTO";
        }
        if (type.isHidden()) {
            return "is a lambda, which is code and not data. Use an enum or a named class, or make the field transient";
        }
        if (Proxy.isProxyClass(type) || type.getName().contains(ClassUtils.CGLIB_CLASS_SEPARATOR + "SpringCGLIB")) {
            return "is a proxy, which is code and not data. Copy its data into a record or a plain class";
        }
        return null;
    }
}
