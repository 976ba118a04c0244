package io.nearcache.internal.spring;

import io.nearcache.internal.engine.EventLoops;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.core.KotlinDetector;
import org.springframework.core.MethodParameter;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;

/** How a method delivers its result. */
enum ReturnKind {
    /** At once. */
    PLAIN,
    /** Later, through a future or a publisher of one element. A Kotlin {@code suspend} function counts as a {@code Mono}. */
    SINGLE,
    /** Later, as any number of elements. */
    STREAM;

    private static final ClassValue<ReturnKind> OF_TYPE = new ClassValue<>() {
        @Override
        protected ReturnKind computeValue(Class<?> type) {
            if (CompletableFuture.class.isAssignableFrom(type)) {
                return SINGLE;
            }
            ReactiveAdapter adapter = type == Object.class
                    ? null
                    : ReactiveAdapterRegistry.getSharedInstance().getAdapter(type);
            return adapter == null ? PLAIN : adapter.isMultiValue() ? STREAM : SINGLE;
        }
    };

    // Kotlin's reflection, which knows what a function really returns, is slow.
    private static final ClassValue<Map<Method, ReturnKind>> OF_SUSPENDING = new ClassValue<>() {
        @Override
        protected Map<Method, ReturnKind> computeValue(Class<?> owner) {
            return new ConcurrentHashMap<>();
        }
    };

    static ReturnKind of(Method method) {
        return suspends(method)
                ? OF_SUSPENDING.get(method.getDeclaringClass()).computeIfAbsent(method, ReturnKind::ofSuspending)
                : OF_TYPE.get(method.getReturnType());
    }

    /** Tells whether the work of an asynchronous method begins only when somebody subscribes. */
    static boolean isPublisher(Method method) {
        ReactiveAdapter adapter = ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType());
        return EventLoops.REACTOR_PRESENT
                && (suspends(method)
                        || (adapter != null && adapter.getDescriptor().isDeferred()));
    }

    static boolean suspends(Method method) {
        return method.getReturnType() == Object.class && KotlinDetector.isSuspendingFunction(method);
    }

    private static ReturnKind ofSuspending(Method function) {
        return OF_TYPE.get(new MethodParameter(function, -1).getParameterType()) == STREAM ? STREAM : SINGLE;
    }
}
