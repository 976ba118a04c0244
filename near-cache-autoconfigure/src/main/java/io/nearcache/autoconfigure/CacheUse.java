package io.nearcache.autoconfigure;

import java.lang.reflect.Method;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.util.ClassUtils;

/**
 * One cache annotation of one method.
 *
 * @param annotation its name, for the log
 * @param resolved whether a resolver or another manager has the last word on its caches
 * @param listKey the expression that lists the method's arguments
 */
record CacheUse(
        Kind kind,
        String annotation,
        Method method,
        Class<?> owner,
        Set<String> cacheNames,
        boolean resolved,
        DeclaredKey key,
        String listKey) {

    enum Kind {
        READ,
        PUT,
        EVICT
    }

    boolean mayUse(String cacheName) {
        return resolved || cacheNames.contains(cacheName);
    }

    String methodName() {
        return Stream.of(method.getParameterTypes())
                .map(Class::getSimpleName)
                .collect(Collectors.joining(", ", ClassUtils.getShortName(owner) + "." + method.getName() + "(", ")"));
    }

    @Override
    public String toString() {
        return annotation + " on " + methodName();
    }
}
