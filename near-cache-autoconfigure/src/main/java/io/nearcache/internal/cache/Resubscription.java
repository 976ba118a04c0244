package io.nearcache.internal.cache;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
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
        if (first == null || !(declaredType == Mono.class || declaredType == Flux.class)) {
            return first;
        }
        AtomicBoolean subscribed = new AtomicBoolean();
        Supplier<Publisher<?>> next = () -> {
            Object publisher = subscribed.getAndSet(true) ? callAgain.get() : first;
            return publisher == null ? Mono.empty() : (Publisher<?>) publisher;
        };
        return declaredType == Mono.class
                ? Mono.defer(() -> Mono.from(next.get()))
                : Flux.defer(() -> Flux.from(next.get()));
    }
}
