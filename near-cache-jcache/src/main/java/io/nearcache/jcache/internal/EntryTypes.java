package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import io.nearcache.internal.engine.AtomicPath;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** The key and value types that a cache was configured with. */
record EntryTypes(Class<?> keys, Class<?> values) {

    <K> K checkKey(K key) {
        return check("key", keys, key);
    }

    <V> V checkValue(V value) {
        return check("value", values, value);
    }

    /** Lets this instance read these types, and those that their fields declare, before it has written any. */
    void allowIn(AtomicPath path) {
        Set<Class<?>> declared = new HashSet<>();
        collect(ResolvableType.forClass(keys), declared);
        collect(ResolvableType.forClass(values), declared);
        declared.forEach(type -> path.allow(type.getName()));
    }

    private static void collect(ResolvableType declared, Set<Class<?>> found) {
        Class<?> type = declared.resolve();
        if (type == null) {
            return;
        }
        if (declared.isArray()) {
            collect(declared.getComponentType(), found);
            return;
        }
        if (declared.getType() instanceof ParameterizedType) {
            Arrays.stream(declared.getGenerics()).forEach(argument -> collect(argument, found));
        }
        for (; type != null && type.getClassLoader() != null && found.add(type); type = type.getSuperclass()) {
            Arrays.stream(type.getDeclaredFields())
                    .filter(field -> (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0)
                    .forEach(field -> collect(ResolvableType.forField(field), found));
        }
    }

    private static <T> T check(String role, Class<?> type, T given) {
        requireNonNull(given, () -> "The " + role + " is null");
        if (!ClassUtils.isAssignableValue(type, given)) {
            throw new ClassCastException(
                    "The " + role + " is a " + given.getClass().getName() + ", but the cache takes " + type.getName());
        }
        return given;
    }
}
