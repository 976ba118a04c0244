package io.nearcache.internal.spring;

import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.engine.EventLoops;
import java.lang.reflect.Method;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.ContextView;

/** Joins the subscribers of one call to its method's publisher. This is loaded only if Reactor is there. */
final class Subscriptions {

    /** A load waits this long for a subscriber, and holds up other callers. One under {@code switchIfEmpty} may never come. */
    private static final Executor WHEN_NOBODY_HAS_COME =
            CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS, Runnable::run);

    private final Thread callersThread = Thread.currentThread();
    private final Class<?> declaredType;
    private final CompletableFuture<Subscriber> first = new CompletableFuture<>();
    private volatile CompletableFuture<Subscriber> latest = first;
    private volatile boolean succeeded;

    Subscriptions(Method method) {
        this.declaredType = Publishers.asReactive(method).getReturnType();
    }

    /**
     * Returns a publisher whose first subscriber gets the result, and each later one a result of its own.
     *
     * @param asLoader runs the step in which a load that has waited for its subscriber goes on
     * @param newCall gives the result of a subscriber who works for another tenant than the caller did
     */
    @Nullable
    Object serve(
            @Nullable Object result,
            Consumer<Runnable> asLoader,
            Supplier<@Nullable Object> again,
            Scopes.@Nullable Call tenant,
            Supplier<@Nullable Object> newCall) {
        ReactiveAdapter adapter = ReactiveAdapterRegistry.getSharedInstance().getAdapter(declaredType);
        if (adapter == null || !declaredType.isInstance(result)) {
            return result;
        }
        Function<@Nullable Object, Publisher<?>> publish =
                own -> declaredType.isInstance(own) ? adapter.toPublisher(own) : Mono.justOrEmpty(own);
        Function<ContextView, Publisher<?>> next = context -> {
            if (tenant != null && Publishers.inContext(context, tenant::isElsewhere)) {
                return publish.apply(Publishers.inContext(context, newCall));
            }
            Subscriber subscriber = new Subscriber(context, !EventLoops.isCurrentThread());
            AtomicBoolean isFirst = new AtomicBoolean();
            if (!first.isDone()) {
                asLoader.accept(() -> isFirst.set(first.complete(subscriber)));
            }
            if (isFirst.get()) {
                return adapter.toPublisher(result);
            }
            latest = CompletableFuture.completedFuture(subscriber);
            return publish.apply(tenant == null ? again.get() : Publishers.inContext(context, again));
        };
        return adapter.fromPublisher(
                adapter.isMultiValue()
                        ? Flux.deferContextual(context -> Flux.from(next.apply(context)))
                        : Mono.deferContextual(context -> Mono.from(next.apply(context))));
    }

    /** Subscribes to the method's publisher as its caller would, also where the cache does that, as under {@code sync = true}. */
    Object withContext(Object publisher) {
        return Publishers.transform(
                publisher,
                mono -> Mono.deferContextual(this::subscriberOf)
                        .<Object>flatMap(
                                subscriber -> subscriber.start().then(mono).contextWrite(subscriber.context))
                        .doOnSuccess(value -> succeeded = true),
                flux -> Mono.deferContextual(this::subscriberOf)
                        .<Object>flatMapMany(
                                subscriber -> subscriber.start().thenMany(flux).contextWrite(subscriber.context))
                        .doOnComplete(() -> succeeded = true));
    }

    /** Tells whether the method's publisher has once come to its end. */
    boolean hasSucceeded() {
        return succeeded;
    }

    private Mono<Subscriber> subscriberOf(ContextView own) {
        CompletableFuture<Subscriber> subscriber = latest;
        if (!subscriber.isDone()) {
            WHEN_NOBODY_HAS_COME.execute(() -> subscriber.completeExceptionally(new NoSubscriberException()));
        }
        // A refresh in the background must not go on on the thread of the subscriber that it waits for.
        Mono<Subscriber> known = Thread.currentThread().equals(callersThread) || EventLoops.isCurrentThread()
                ? Mono.fromFuture(subscriber, true)
                : Mono.fromSupplier(subscriber::join);
        return own.isEmpty() ? known : known.map(any -> new Subscriber(own, any.mayBlock));
    }

    private record Subscriber(ContextView context, boolean mayBlock) {

        /** A subscriber that has left the event loop, as by {@code subscribeOn}, may have a source that blocks. */
        Mono<Void> start() {
            return mayBlock && EventLoops.isCurrentThread()
                    ? Mono.<Void>empty().subscribeOn(Schedulers.boundedElastic())
                    : Mono.empty();
        }
    }
}
