package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Stands in a payload for a Hibernate collection or proxy that was not loaded. It is read back as one that has no session.
 *
 * @param kind one of {@link #COLLECTIONS}, or the name of an entity
 * @param name a collection's role, or the class of an entity
 * @param id an entity's id
 * @param idGetter the method by which a proxy tells its id without loading
 */
public record Unloaded(
        String kind,
        @Nullable String name,
        @Nullable Object id,
        @Nullable String idGetter) {

    private static final List<String> COLLECTIONS = List.of("SortedSet", "Set", "SortedMap", "Map", "Bag");
    private static final List<Class<?>> INTERFACES =
            List.of(SortedSet.class, Set.class, SortedMap.class, Map.class, Object.class);

    public static Unloaded of(Object wrapper, HibernateParts.Role role) {
        if (wrapper instanceof Unloaded standIn) {
            return standIn;
        }
        if (role == HibernateParts.Role.PROXY) {
            Object lazy = HibernateParts.initializer(wrapper);
            Method getter = (Method)
                    RawField.named(lazy.getClass(), "getIdentifierMethod").get(lazy);
            return new Unloaded(
                    String.valueOf(Supertypes.call(lazy, "getEntityName")),
                    ((Class<?>) Objects.requireNonNull(Supertypes.call(lazy, "getPersistentClass"))).getName(),
                    Supertypes.call(lazy, "getInternalIdentifier"),
                    getter == null ? null : getter.getName());
        }
        int kind = 0;
        while (!INTERFACES.get(kind).isInstance(wrapper)) {
            kind++;
        }
        return new Unloaded(COLLECTIONS.get(kind), (String) Supertypes.call(wrapper, "getRole"), null, null);
    }

    public Object detached(ClassLoader loader, AllowedClasses allowed) {
        if (id != null) {
            allowed.require(Objects.requireNonNull(name));
            return proxy(ClassUtils.resolveClassName(name, loader), loader);
        }
        if (!COLLECTIONS.contains(kind)) {
            throw ByteReader.damaged();
        }
        Class<?> type = ClassUtils.resolveClassName("org.hibernate.collection.spi.Persistent" + kind, loader);
        Object collection = BeanUtils.instantiateClass(type);
        RawField.named(type, "role").set(collection, name);
        return collection;
    }

    /** Takes the way of a proxy that Java serialization brought from another process. */
    private Object proxy(Class<?> entity, ClassLoader loader) {
        if (Classes.isJdk(entity)) {
            throw ByteReader.damaged();
        }
        Class<?> type = ClassUtils.resolveClassName("org.hibernate.proxy.pojo.bytebuddy.SerializableProxy", loader);
        Class<?>[] interfaces = {ClassUtils.resolveClassName("org.hibernate.proxy.HibernateProxy", loader)};
        Method getter = idGetter == null ? null : ReflectionUtils.findMethod(entity, idGetter);
        Object form = RawField.blanks(type).get();
        RawField.named(type, "entityName").set(form, kind);
        // It names no session factory, so the proxy can never load.
        RawField.named(type, "sessionFactoryUuid").set(form, "");
        RawField.named(type, "id").set(form, id);
        RawField.named(type, "persistentClass").set(form, entity);
        RawField.named(type, "interfaces").set(form, interfaces);
        if (getter != null) {
            RawField.named(type, "identifierGetterMethodName").set(form, getter.getName());
            RawField.named(type, "identifierGetterMethodClass").set(form, getter.getDeclaringClass());
        }
        return Objects.requireNonNull(Supertypes.call(form, "readResolve"));
    }
}
