package io.nearcache.internal.spring;

import io.nearcache.internal.engine.EventLoops;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.util.ObjectUtils;

/** Deals with what a method returns, whether that is a value, a future or a publisher. */
@SuppressWarnings("FutureReturnValueIgnored") // A future that is only watched still goes to the caller.
final class Results {

    private Results() {}

    /** Returns what the method would have returned for a cached value. */
    static @Nullable Object of(Method method, @Nullable Object value) {
        if (ReturnKind.of(method) == ReturnKind.PLAIN) {
            return method.getReturnType() == Optional.class && !(value instanceof Optional)
                    ? Optional.ofNullable(value)
                    : value;
        }
        return ofFuture(method, CompletableFuture.completedFuture(value));
    }

    /** Returns an asynchronous method's result for a value that is to come. */
    static Object ofFuture(Method method, CompletableFuture<? extends @Nullable Object> value) {
        return returnsFuture(method) ? value : Publishers.of(method, value);
    }

    /** Returns the value that a result would be cached as. It subscribes to a publisher. */
    static CompletableFuture<? extends @Nullable Object> toFuture(Method method, @Nullable Object result) {
        if (result instanceof CompletableFuture<?> future) {
            return future;
        }
        return result == null || ReturnKind.of(method) == ReturnKind.PLAIN
                ? CompletableFuture.completedFuture(ObjectUtils.unwrapOptional(result))
                : Publishers.toFuture(result);
    }

    /** Returns an asynchronous result whose failure gives way to the last value, if there is one. */
    static @Nullable Object recover(
            Method method,
            @Nullable Object result,
            Runnable onSuccess,
            Function<Throwable, CompletableFuture<@Nullable ValueWrapper>> lastValue) {
        Function<Throwable, CompletableFuture<@Nullable Object>> instead = failure -> lastValue
                .apply(failure)
                .thenCompose(last -> last == null
                        ? CompletableFuture.failedFuture(unwrap(failure))
                        : CompletableFuture.completedFuture(last.get()));
        if (result instanceof CompletableFuture<?> future) {
            return future.<@Nullable Object>thenApply(value -> {
                        onSuccess.run();
                        return value;
                    })
                    .exceptionallyCompose(instead);
        }
        return result == null ? null : Publishers.recover(method, result, onSuccess, instead);
    }

    /** Returns a result that, once it has a value, first does something with it. For a stream, that is the list of its elements. */
    static @Nullable Object afterSuccess(
            Method method, @Nullable Object result, boolean needsValue, Consumer<@Nullable Object> action) {
        if (result instanceof CompletableFuture<?> future) {
            // A copy, since the action of a cancelled future would be skipped.
            return future.<@Nullable Object>thenApply(value -> {
                        action.accept(value);
                        return value;
                    })
                    .copy();
        }
        if (result != null && ReturnKind.of(method) != ReturnKind.PLAIN) {
            return Publishers.afterSuccess(result, needsValue, action);
        }
        action.accept(ObjectUtils.unwrapOptional(result));
        return result;
    }

    /** After a miss that is reported later, Spring casts a {@code Flow}, or any other adapted type, to Reactor's. */
    static Object forPipeline(Method method, Object result) {
        return returnsFuture(method) ? result : Publishers.toReactor(result);
    }

    /** Returns a publisher that reports each subscription. */
    static Object atStart(Object publisher, Runnable start) {
        return EventLoops.REACTOR_PRESENT ? Publishers.atStart(publisher, start) : publisher;
    }

    /** Returns an asynchronous result that does something with its failure before it passes that on. */
    static Object beforeFailure(Object result, Consumer<Throwable> action) {
        if (result instanceof CompletableFuture<?> future) {
            return future.whenComplete((value, failure) -> {
                if (failure != null) {
                    action.accept(unwrap(failure));
                }
            });
        }
        return EventLoops.REACTOR_PRESENT ? Publishers.beforeFailure(result, action) : result;
    }

    /** Returns an asynchronous result that reports its end. A publisher may report instead that it was cancelled. */
    static Object atEnd(Object result, Runnable end, Runnable cancelled) {
        if (result instanceof CompletableFuture<?> future) {
            future.whenComplete((value, failure) -> end.run());
            return result;
        }
        return EventLoops.REACTOR_PRESENT ? Publishers.atEnd(result, end, cancelled) : result;
    }

    /**
     * Makes an asynchronous call, whose result is not delivered on an event loop.
     *
     * @param before starts what the call has to follow, if anything
     */
    static @Nullable Object offEventLoops(
            Method method,
            Executor workers,
            @Nullable Supplier<CompletableFuture<?>> before,
            Supplier<@Nullable Object> call) {
        if (!returnsFuture(method)) {
            return Publishers.offEventLoops(method, workers, before, call);
        }
        CompletableFuture<?> result = before == null
                ? toFuture(method, call.get())
                : before.get().thenCompose(unused -> toFuture(method, call.get()));
        return result.isDone() && !EventLoops.isCurrentThread()
                ? result
                : result.whenCompleteAsync((value, failure) -> {}, workers);
    }

    /** Returns what the method threw. */
    static Throwable unwrap(Throwable failure) {
        if (failure instanceof CacheOperationInvoker.ThrowableWrapper wrapper) {
            return wrapper.getOriginal();
        }
        return failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
    }

    @SuppressWarnings("unchecked") // The method has declared it.
    static <T extends Throwable> RuntimeException sneak(Throwable original) throws T {
        throw (T) original;
    }

    private static boolean returnsFuture(Method method) {
        return CompletableFuture.class.isAssignableFrom(method.getReturnType());
    }
}
