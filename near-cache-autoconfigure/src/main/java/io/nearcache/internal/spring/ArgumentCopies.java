package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Engine;
import java.lang.reflect.Method;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Gives a refresh in the background arguments of its own, since its caller goes on and may reuse them. */
final class ArgumentCopies {

    private ArgumentCopies() {}

    /**
     * Replaces the arguments in their array, and tells whether it did. One that cannot be copied, such as a service, stays
     * as it is, provided that the key does not depend on it.
     */
    static boolean replace(
            Engine engine, Method method, @Nullable Object[] arguments, Predicate<@Nullable Object[]> giveSameKey) {
        @Nullable Object[] copies = arguments.clone();
        Class<?>[] types = method.getParameterTypes();
        // The last of a suspend function is its continuation.
        for (int i = 0; i < copies.length - (ReturnKind.suspends(method) ? 1 : 0); i++) {
            Object own = arguments[i];
            Object copy = own == null ? null : engine.copyOf(own).orElse(null);
            copies[i] = ClassUtils.isAssignableValue(types[i], copy) ? copy : null;
        }
        if (!giveSameKey.test(copies)) {
            return false;
        }
        for (int i = 0; i < copies.length; i++) {
            arguments[i] = copies[i] != null ? copies[i] : arguments[i];
        }
        return true;
    }

    static boolean isImmutable(Engine engine, @Nullable Object argument) {
        return argument == null || engine.copyOf(argument).orElse(null) == argument;
    }
}
