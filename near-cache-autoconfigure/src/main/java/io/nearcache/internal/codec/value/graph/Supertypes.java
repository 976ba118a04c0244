package io.nearcache.internal.codec.value.graph;

import java.lang.reflect.Method;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Recognises and calls the classes of libraries that we do not depend on. */
public final class Supertypes {

    private Supertypes() {}

    /** Returns a class and all that it extends or implements. */
    static Set<Class<?>> of(Class<?> type) {
        Set<Class<?>> supertypes = new LinkedHashSet<>();
        collect(type, supertypes);
        return supertypes;
    }

    public static Set<String> names(Class<?> type) {
        return of(type).stream().map(Class::getName).collect(Collectors.toSet());
    }

    /** Calls a method that takes no arguments. */
    public static @Nullable Object call(Object target, String name) {
        Method method = Objects.requireNonNull(ReflectionUtils.findMethod(target.getClass(), name), name);
        ReflectionUtils.makeAccessible(method);
        return ReflectionUtils.invokeMethod(method, target);
    }

    private static void collect(@Nullable Class<?> type, Set<Class<?>> found) {
        if (type != null && found.add(type)) {
            collect(type.getSuperclass(), found);
            for (Class<?> implemented : type.getInterfaces()) {
                collect(implemented, found);
            }
        }
    }
}
