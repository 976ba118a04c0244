package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.ref.SoftReference;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * A field that a copy may lack, since it is transient or left to its class's serialization methods.
 *
 * @param type the class of its owner
 * @param depth how many levels of what it holds a {@link StateDigest} compares
 */
record CheckedField(Class<?> type, Field field, int depth) {

    /** What Hibernate and EclipseLink add to an entity to tie it to its session. */
    private static final Pattern OF_A_SESSION = Pattern.compile("(\\$\\$_hibernate|_persistence)_.*");

    /** The libraries whose collections write all their contents, also those that are no {@code Collection} or {@code Map}. */
    private static final Pattern OF_COLLECTIONS = Pattern.compile("(com\\.google\\.common\\.(collect|primitives)"
            + "|org\\.(apache\\.commons\\.collections4?|eclipse\\.collections|roaringbitmap))\\..*");

    private static final Pattern CACHE_AFFIX = Pattern.compile("cached?|lazy|memoized|[_$]");
    private static final Pattern GETTER_PREFIX = Pattern.compile("^(get|is)(?=[A-Z])");
    private static final Set<String> MAP_VIEWS = Set.of("keySet", "values", "entrySet");

    /** @param hooked whether the class has serialization methods that are used */
    static List<CheckedField> allOf(Class<?> type, List<Field> fields, boolean hooked) {
        boolean replaces = hooked && ValueClass.replacesItself(type);
        boolean selfWriting = replaces || (hooked && ValueClass.addsToItself(type));
        // Such a collection writes its elements, and lays them out anew as it reads them.
        boolean rebuilt = selfWriting
                && (Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type))
                && CollectionBase.of(type) == null;
        if (rebuilt && replaces) {
            return List.of();
        }
        // What writeReplace passes over is mostly a cache, such as the size of a protobuf message.
        boolean checksStored = hooked && (!replaces || Externalizable.class.isAssignableFrom(type));
        return fields.stream()
                .filter(field ->
                        isTransient(field) ? !(rebuilt && field.getType().isPrimitive()) : checksStored)
                .filter(field -> !isBookkeeping(field, selfWriting))
                .map(field -> new CheckedField(type, field, depth(field, selfWriting, rebuilt)))
                .toList();
    }

    /** A soft reference is a cache, since its owner must expect to find it empty. */
    private static boolean isBookkeeping(Field field, boolean selfWriting) {
        return OF_A_SESSION.matcher(field.getName()).matches()
                || (selfWriting
                        && OF_COLLECTIONS
                                .matcher(field.getDeclaringClass().getName())
                                .matches())
                || (field.getType() == SoftReference.class && !Modifier.isFinal(field.getModifiers()));
    }

    /** The objects that a class writes are walked, and so the census compares them. */
    private static int depth(Field field, boolean selfWriting, boolean rebuilt) {
        if (rebuilt) {
            return field.getType().isArray() ? 0 : 1;
        }
        boolean written =
                isTransient(field) ? selfWriting : Serializable.class.isAssignableFrom(field.getDeclaringClass());
        return written ? 1 : StateDigest.DEEP;
    }

    private static boolean isTransient(Field field) {
        return Modifier.isTransient(field.getModifiers());
    }

    boolean isTransient() {
        return isTransient(field);
    }

    @Nullable
    Object get(Object owner) {
        return ReflectionUtils.getField(field, owner);
    }

    /** Tells whether it is null or zero, as a cache is before its first use. */
    boolean isUnset(Object owner) {
        Object state = get(owner);
        return state == null
                || (field.getType().isPrimitive() && state.equals(Array.get(Array.newInstance(field.getType(), 1), 0)));
    }

    /** Tells whether the constructor that Fory runs for a copy gives it a value. */
    boolean isPreset() {
        for (Constructor<?> constructor : type.getDeclaredConstructors()) {
            if (constructor.getParameterCount() == 0) {
                return !isUnset(BeanUtils.instantiateClass(constructor));
            }
        }
        return false;
    }

    /** Returns the methods that fill it if it is a lazily computed cache. By convention they have no other effect. */
    List<Method> accessors() {
        if (Modifier.isFinal(field.getModifiers())) {
            return List.of();
        }
        List<Method> accessors = List.of(ReflectionUtils.getUniqueDeclaredMethods(type, this::isAccessor));
        accessors.forEach(ReflectionUtils::makeAccessible);
        return accessors;
    }

    private boolean isAccessor(Method method) {
        if (method.getParameterCount() > 0
                || Modifier.isStatic(method.getModifiers())
                || Classes.isJdk(method.getDeclaringClass())
                || !(ClassUtils.isAssignable(method.getReturnType(), field.getType())
                        || ClassUtils.isAssignable(field.getType(), method.getReturnType()))) {
            return false;
        }
        return stem(method.getName()).equals(stem(field.getName()))
                || ReflectionUtils.isHashCodeMethod(method)
                || ReflectionUtils.isToStringMethod(method)
                || (Map.class.isAssignableFrom(type) && MAP_VIEWS.contains(method.getName()));
    }

    private static String stem(String name) {
        String property = GETTER_PREFIX.matcher(name).replaceFirst("");
        return CACHE_AFFIX.matcher(property.toLowerCase(Locale.ROOT)).replaceAll("");
    }
}
