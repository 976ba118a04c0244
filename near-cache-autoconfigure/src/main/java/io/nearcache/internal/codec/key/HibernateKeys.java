package io.nearcache.internal.codec.key;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/** What keys need of Hibernate, by reflection, since it is optional and may be in another class loader. */
public final class HibernateKeys {

    public static final String PROXY = "org.hibernate.proxy.HibernateProxy";
    public static final String READ_PREFIX = "$$_hibernate_read_";

    private static final String COLLECTION = "org.hibernate.collection.spi.PersistentCollection";
    private static final String ENHANCED = "org.hibernate.engine.spi.PersistentAttributeInterceptable";
    private static final Set<String> ID = Set.of("jakarta.persistence.Id", "jakarta.persistence.EmbeddedId");

    private HibernateKeys() {}

    static boolean isProxy(Class<?> type) {
        return KeyClasses.isA(type, PROXY);
    }

    static boolean isCollection(Class<?> type) {
        return KeyClasses.isA(type, COLLECTION);
    }

    /** Tells whether instances may be tied to a session. */
    static boolean isManaged(Class<?> type) {
        return isProxy(type) || isCollection(type) || KeyClasses.isA(type, ENHANCED);
    }

    static @Nullable Method loader(Field field) {
        Method loader = ReflectionUtils.findMethod(field.getDeclaringClass(), READ_PREFIX + field.getName());
        return loader != null && loader.trySetAccessible() ? loader : null;
    }

    static boolean isId(Member member) {
        if (!(member instanceof Field field)) {
            return false;
        }
        Method getter =
                ReflectionUtils.findMethod(field.getDeclaringClass(), "get" + StringUtils.capitalize(field.getName()));
        return hasIdAnnotation(field) || (getter != null && hasIdAnnotation(getter));
    }

    private static boolean hasIdAnnotation(AnnotatedElement element) {
        return Arrays.stream(element.getAnnotations())
                .anyMatch(annotation -> ID.contains(annotation.annotationType().getName()));
    }

    static Class<?> entityClass(Object proxy) {
        return (Class<?>) ask(proxy, "getPersistentClass");
    }

    static boolean isUnloaded(Object proxy) {
        return (Boolean) ask(proxy, "isUninitialized");
    }

    /** Tells whether the entity is of a subclass. Hibernate loads it to find out only if its class has any. */
    static boolean isOfSubclass(Object proxy) {
        try {
            return ask(proxy, "getImplementationClass") != entityClass(proxy);
        } catch (RuntimeException detachedOrDeleted) {
            return false;
        }
    }

    static Object id(Object proxy) {
        return ask(proxy, "getInternalIdentifier");
    }

    /** Returns the entity, loaded as the proxy's own {@code equals} would load it, or {@code null} if it cannot be. */
    static @Nullable Object entity(Object proxy) {
        try {
            return ask(proxy, "getImplementation");
        } catch (RuntimeException detachedOrDeleted) {
            return null;
        }
    }

    /** Tells whether the elements can be read. They are loaded only if {@code equals} would, which a bag's does not. */
    static boolean hasElements(Object collection) {
        try {
            if (!collection.getClass().getName().endsWith("Bag")) {
                KeyClasses.callNullable(collection, "forceInitialization");
            }
            return (Boolean) KeyClasses.call(collection, "wasInitialized");
        } catch (RuntimeException detached) {
            return false;
        }
    }

    private static Object ask(Object proxy, String question) {
        return KeyClasses.call(KeyClasses.call(proxy, "getHibernateLazyInitializer"), question);
    }
}
