package io.nearcache.internal.spring;

import io.nearcache.internal.engine.EventLoops;
import java.lang.reflect.Method;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.ContextView;

/** Joins the subscribers of one call to its method's publisher. This is loaded only if Reactor is there. */
final class Subscriptions {

    /** A load waits this long for a subscriber, and holds up other callers. One under {@code switchIfEmpty} may never come. */
    private static final Executor WHEN_NOBODY_HAS_COME =
            CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS, Runnable::run);

    private final Thread callersThread = Thread.currentThread();
    private final Class<?> declaredType;
    private final CompletableFuture<ContextView> first = new CompletableFuture<>();
    private volatile CompletableFuture<ContextView> latest = first;

    Subscriptions(Method method) {
        this.declaredType = Publishers.asReactive(method).getReturnType();
    }

    /** Returns a publisher whose first subscriber gets the result, and each later one a result of its own. */
    @Nullable
    Object serve(@Nullable Object result, Supplier<@Nullable Object> again) {
        ReactiveAdapter adapter = ReactiveAdapterRegistry.getSharedInstance().getAdapter(declaredType);
        if (adapter == null || !declaredType.isInstance(result)) {
            return result;
        }
        Function<ContextView, Publisher<?>> next = context -> {
            if (first.complete(context)) {
                return adapter.toPublisher(result);
            }
            latest = CompletableFuture.completedFuture(context);
            Object another = again.get();
            return declaredType.isInstance(another) ? adapter.toPublisher(another) : Mono.justOrEmpty(another);
        };
        return adapter.fromPublisher(
                adapter.isMultiValue()
                        ? Flux.deferContextual(context -> Flux.from(next.apply(context)))
                        : Mono.deferContextual(context -> Mono.from(next.apply(context))));
    }

    /** Gives the method's publisher its caller's context also where the cache subscribes, as under {@code sync = true}. */
    Object withContext(Object publisher) {
        return Publishers.transform(
                publisher,
                mono -> Mono.deferContextual(this::contextFor).<Object>flatMap(mono::contextWrite),
                flux -> Mono.deferContextual(this::contextFor).<Object>flatMapMany(flux::contextWrite));
    }

    private Mono<ContextView> contextFor(ContextView own) {
        if (!own.isEmpty()) {
            return Mono.just(own);
        }
        CompletableFuture<ContextView> context = latest;
        if (!context.isDone()) {
            WHEN_NOBODY_HAS_COME.execute(() -> context.completeExceptionally(new NoSubscriberException()));
        }
        // A refresh in the background must not go on on the thread of the subscriber that it waits for.
        return Thread.currentThread().equals(callersThread) || EventLoops.isCurrentThread()
                ? Mono.fromFuture(context, true)
                : Mono.fromSupplier(context::join);
    }
}
