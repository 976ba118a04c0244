package io.nearcache.internal.spring;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Lets a publisher be retried or reused. The one that Spring returns for a miss that is reported later can be subscribed
 * to only once, and then fails with a {@code NullPointerException}. This is loaded only if Reactor is there.
 */
final class Resubscription {

    private Resubscription() {}

    /** Returns a publisher whose later subscribers each get a call of their own. Anything else is returned as it is. */
    static @Nullable Object allow(Class<?> declaredType, @Nullable Object first, Supplier<@Nullable Object> callAgain) {
        ReactiveAdapter adapter = ReactiveAdapterRegistry.getSharedInstance().getAdapter(declaredType);
        if (adapter == null || !adapter.getDescriptor().isDeferred() || !declaredType.isInstance(first)) {
            return first;
        }
        AtomicBoolean subscribed = new AtomicBoolean();
        Supplier<Publisher<?>> next = () -> {
            Object result = subscribed.getAndSet(true) ? callAgain.get() : first;
            return declaredType.isInstance(result) ? adapter.toPublisher(result) : Mono.justOrEmpty(result);
        };
        return adapter.fromPublisher(
                adapter.isMultiValue()
                        ? Flux.defer(() -> Flux.from(next.get()))
                        : Mono.defer(() -> Mono.from(next.get())));
    }
}
