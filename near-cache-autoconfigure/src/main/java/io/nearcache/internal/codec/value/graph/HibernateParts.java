package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import io.nearcache.internal.codec.UnreadableException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Looks into Hibernate's collections, proxies and enhanced entities. It goes by names, and never makes them load. */
public final class HibernateParts {

    public static final boolean PRESENT =
            ClassUtils.isPresent("org.hibernate.Hibernate", HibernateParts.class.getClassLoader());

    private static final String COLLECTION = "org.hibernate.collection.spi.AbstractPersistentCollection";
    private static final String INTERCEPTOR_FIELD = "$$_hibernate_attributeInterceptor";

    /** Where the kinds of collection keep their elements. */
    private static final List<String> BACKING_FIELDS = List.of("bag", "list", "values", "set", "map", "collection");

    public enum Role {
        NONE,
        COLLECTION,
        /** A sub-list, key set or other view of a collection, which has been loaded. */
        VIEW,
        PROXY,
        /** What stands for an unloaded proxy or collection in a stream. */
        STAND_IN,
        ENHANCED;

        public boolean wraps() {
            return this != NONE && this != ENHANCED;
        }
    }

    private HibernateParts() {}

    static Role role(Set<String> supertypes) {
        if (supertypes.contains(COLLECTION)) {
            return Role.COLLECTION;
        } else if (supertypes.contains(COLLECTION + "$SetProxy") || supertypes.contains(COLLECTION + "$ListProxy")) {
            return Role.VIEW;
        } else if (supertypes.contains("org.hibernate.proxy.HibernateProxy")) {
            return Role.PROXY;
        } else if (supertypes.contains("org.hibernate.proxy.AbstractSerializableProxy")
                || supertypes.contains(Unloaded.class.getName())) {
            return Role.STAND_IN;
        }
        return supertypes.contains("org.hibernate.engine.spi.Managed")
                        || supertypes.contains("org.hibernate.engine.spi.PersistentAttributeInterceptable")
                ? Role.ENHANCED
                : Role.NONE;
    }

    public static Role roleOf(Object object) {
        return Classes.isJdk(object.getClass()) ? Role.NONE : role(Supertypes.names(object.getClass()));
    }

    /** Returns the plain collection or entity in something that {@link Role#wraps} one, or null if it is not loaded. */
    static @Nullable Object loaded(Object wrapper, Role role) {
        if (role == Role.PROXY) {
            Object initializer = initializer(wrapper);
            return Boolean.TRUE.equals(Supertypes.call(initializer, "isUninitialized"))
                    ? null
                    : RawField.named(initializer.getClass(), "target").get(initializer);
        }
        if (role == Role.STAND_IN
                || (role == Role.COLLECTION && !Boolean.TRUE.equals(Supertypes.call(wrapper, "wasInitialized")))) {
            return null;
        }
        for (String name : BACKING_FIELDS) {
            Field field = ReflectionUtils.findField(wrapper.getClass(), name);
            Object backing = field == null ? null : new RawField(field).get(wrapper);
            if (backing != null) {
                return backing;
            }
        }
        throw new UnreadableException(
                wrapper.getClass().getName() + " keeps its elements in an unknown place. Cache a DTO", null);
    }

    static Object initializer(Object proxy) {
        return Objects.requireNonNull(Supertypes.call(proxy, "getHibernateLazyInitializer"));
    }

    static @Nullable RawField interceptorField(Class<?> entity) {
        Field field = ReflectionUtils.findField(entity, INTERCEPTOR_FIELD);
        return field == null ? null : new RawField(field);
    }

    /** Returns the fields of an enhanced entity that do not hold their values yet. */
    public static List<Field> unloadedFields(Object entity) {
        RawField field = interceptorField(entity.getClass());
        Object interceptor = field == null ? null : field.get(entity);
        Method isLoaded = interceptor == null
                ? null
                : ReflectionUtils.findMethod(interceptor.getClass(), "isAttributeLoaded", String.class);
        if (isLoaded == null) {
            return List.of();
        }
        return Classes.storedFields(entity.getClass()).stream()
                .filter(stored ->
                        Boolean.FALSE.equals(ReflectionUtils.invokeMethod(isLoaded, interceptor, stored.getName())))
                .toList();
    }
}
