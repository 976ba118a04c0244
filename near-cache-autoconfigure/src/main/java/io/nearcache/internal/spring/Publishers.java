package io.nearcache.internal.spring;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.ContextView;

/** What the interceptor does with Reactor's types. This is loaded only if Reactor is there. */
final class Publishers {

    private static final Method RETURNS_MONO = ClassUtils.getMethod(Mono.class, "empty");
    private static final Method RETURNS_FLUX = ClassUtils.getMethod(Flux.class, "empty");

    private Publishers() {}

    /** Returns the method, or for a {@code suspend} function one that declares the publisher which Spring makes of it. */
    static Method asReactive(Method method) {
        if (!ReturnKind.suspends(method)) {
            return method;
        }
        return ReturnKind.of(method) == ReturnKind.STREAM ? RETURNS_FLUX : RETURNS_MONO;
    }

    static Object of(Method method, CompletableFuture<? extends @Nullable Object> value) {
        return declared(method, publish(method, value));
    }

    static Object toReactor(Object result) {
        ReactiveAdapter adapter = adapterOf(result);
        return adapter.isMultiValue() ? toFlux(result) : Mono.from(adapter.toPublisher(result));
    }

    static CompletableFuture<? extends @Nullable Object> toFuture(Object result) {
        return adapterOf(result).isMultiValue()
                ? toFlux(result).collectList().toFuture()
                : toFlux(result).singleOrEmpty().toFuture();
    }

    /** A stream that has given elements cannot begin again with the old ones, so it keeps its failure. */
    static Object recover(
            Method method,
            Object result,
            Runnable onSuccess,
            Function<Throwable, CompletableFuture<@Nullable Object>> instead) {
        return declared(method, Flux.defer(() -> {
            AtomicBoolean begun = new AtomicBoolean();
            return toFlux(result)
                    .doOnNext(element -> begun.set(true))
                    .doOnComplete(onSuccess)
                    .onErrorResume(failure -> !begun.get(), failure -> publish(method, instead.apply(failure)));
        }));
    }

    static @Nullable Object afterSuccess(Object result, boolean keepElements, Consumer<@Nullable Object> action) {
        if (!adapterOf(result).isMultiValue()) {
            return adapterOf(result)
                    .fromPublisher(
                            Mono.from(adapterOf(result).toPublisher(result)).doOnSuccess(action));
        }
        return evictAtEnd(result, keepElements, elements -> {
            action.accept(elements);
            return elements;
        });
    }

    /** Returns a publisher that reports the value that it would be cached as, if it gets to its end. */
    static Object afterCompletion(Object result, Consumer<@Nullable Object> action) {
        return transform(
                result,
                mono -> mono.doOnSuccess(action),
                flux -> Flux.defer(() -> {
                    List<Object> elements = new ArrayList<>();
                    return flux.doOnNext(elements::add).doOnComplete(() -> action.accept(elements));
                }));
    }

    /** Returns a publisher that also reports its start. */
    static Object atStart(Object result, Runnable start) {
        return transform(result, mono -> mono.doFirst(start), flux -> flux.doFirst(start));
    }

    /** Does the same, with the thread-locals that the subscriber's context stands for. */
    static Object atStartInContext(Object result, Runnable start) {
        Consumer<ContextView> report = context -> inContext(context, () -> {
            start.run();
            return true;
        });
        return transform(
                result,
                mono -> Mono.deferContextual(context -> mono.doFirst(() -> report.accept(context))),
                flux -> Flux.deferContextual(context -> flux.doFirst(() -> report.accept(context))));
    }

    static <T extends @Nullable Object> T inContext(ContextView context, Supplier<T> work) {
        return context.isEmpty() ? work.get() : Caller.within(context, work);
    }

    static Object beforeFailure(Object result, Consumer<Throwable> action) {
        return transform(result, mono -> mono.doOnError(action), flux -> flux.doOnError(action));
    }

    /** Returns a publisher that also reports its end. */
    static Object atEnd(Object result, Runnable end, Runnable cancelled) {
        return transform(result, mono -> mono.doOnTerminate(end).doOnCancel(cancelled), flux -> flux.doOnTerminate(end)
                .doOnCancel(cancelled));
    }

    static Object offEventLoops(
            Method method,
            Executor workers,
            @Nullable Supplier<CompletableFuture<?>> before,
            Supplier<@Nullable Object> call) {
        Supplier<Flux<Object>> start =
                () -> toFlux(Objects.requireNonNull(call.get(), "The method returned no publisher"));
        Flux<Object> result = before == null
                ? start.get()
                : Mono.defer(() -> Mono.fromFuture(before.get(), true)).thenMany(Flux.defer(start));
        return declared(method, result.publishOn(Schedulers.fromExecutor(workers, true)));
    }

    /** It also takes a Kotlin {@code Flow} and RxJava's types. Anything else is returned as it is. */
    static Object transform(Object result, Function<Mono<?>, Mono<?>> ofMono, Function<Flux<?>, Flux<?>> ofFlux) {
        if (result instanceof Mono<?> mono) {
            return ofMono.apply(mono);
        } else if (result instanceof Flux<?> flux) {
            return ofFlux.apply(flux);
        }
        ReactiveAdapter adapter = ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass());
        if (adapter == null || !adapter.getDescriptor().isDeferred()) {
            return result;
        }
        return adapter.fromPublisher(
                adapter.isMultiValue()
                        ? ofFlux.apply(toFlux(result))
                        : ofMono.apply(Mono.from(adapter.toPublisher(result))));
    }

    private static Flux<Object> publish(Method method, CompletableFuture<? extends @Nullable Object> value) {
        Mono<Object> cached = Mono.fromFuture(value, true);
        return ReturnKind.of(method) == ReturnKind.STREAM
                ? cached.flatMapIterable(
                        elements -> elements instanceof Iterable<?> several ? several : List.of(elements))
                : cached.flux();
    }

    private static Object declared(Method method, Flux<Object> elements) {
        ReactiveAdapter adapter = Objects.requireNonNull(ReactiveAdapterRegistry.getSharedInstance()
                .getAdapter(asReactive(method).getReturnType()));
        return adapter.fromPublisher(adapter.isMultiValue() ? elements : elements.singleOrEmpty());
    }

    private static Flux<Object> toFlux(Object result) {
        return Flux.from(adapterOf(result).toPublisher(result));
    }

    private static ReactiveAdapter adapterOf(Object result) {
        return Objects.requireNonNull(
                ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass()));
    }

    /**
     * Returns the stream, which now evicts whenever it completes or is cancelled, since either may follow a change. A
     * result that is no stream goes to {@code evict} as it is.
     *
     * @param keepElements whether {@code evict} needs the elements, or can do with an empty list
     */
    static @Nullable Object evictAtEnd(
            @Nullable Object result, boolean keepElements, UnaryOperator<@Nullable Object> evict) {
        ReactiveAdapter adapter = result == null
                ? null
                : ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass());
        if (adapter == null || !adapter.isMultiValue()) {
            return evict.apply(result);
        }
        return adapter.fromPublisher(Flux.defer(() -> {
            List<Object> elements = Collections.synchronizedList(new ArrayList<>());
            Runnable end = () -> {
                Object unused = evict.apply(List.copyOf(elements));
            };
            Flux<Object> stream = Flux.from(adapter.toPublisher(result));
            return (keepElements ? stream.doOnNext(elements::add) : stream)
                    .doOnComplete(end)
                    .doFinally(signal -> {
                        if (signal == SignalType.CANCEL) {
                            end.run();
                        }
                    });
        }));
    }
}
