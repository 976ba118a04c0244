package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Load;
import io.nearcache.internal.near.Hit;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueRetrievalException;

/** Runs the loader of a miss, as under {@code sync = true}, and sees to it that its load is ended whatever the loader does. */
@SuppressWarnings("FutureReturnValueIgnored") // Every path ends in the caller's future.
final class Loaders {

    private Loaders() {}

    static @Nullable Object run(Miss miss, Callable<?> loader) {
        Hit current = miss.answerAtOnce();
        if (current != null && miss.leaveCaller()) {
            refresh(miss, () -> CompletableFuture.completedFuture(miss.load().run(loader)));
            return current.get();
        }
        try {
            Object result = miss.run(loader);
            miss.complete(result);
            return result;
        } catch (Exception e) {
            List<Hit> last = Miss.fallBack(List.of(miss), e);
            if (last.isEmpty()) {
                throw new ValueRetrievalException(miss.key(), loader, e);
            }
            return last.get(0).get();
        }
    }

    /** Returns a future of the caller's own, so that cancelling it stops neither the load nor the other callers. */
    static CompletableFuture<@Nullable Object> runLater(
            CompletableFuture<Load> begun,
            Function<Load, Miss> toMiss,
            Supplier<? extends CompletableFuture<?>> loader) {
        CompletableFuture<@Nullable Object> answer = new CompletableFuture<>();
        begun.thenAccept(load -> {
                    Hit hit = load.hit();
                    if (hit != null) {
                        answer.complete(hit.get());
                    } else {
                        start(
                                toMiss.apply(load),
                                () -> Objects.requireNonNull(loader.get(), "The loader returned no future"),
                                answer);
                    }
                })
                .whenComplete((unused, failure) -> {
                    if (failure != null) {
                        answer.completeExceptionally(Results.unwrap(failure));
                    }
                });
        return answer;
    }

    private static void start(
            Miss miss, Callable<CompletableFuture<?>> loader, CompletableFuture<@Nullable Object> answer) {
        Hit current = miss.answerAtOnce();
        if (current != null && miss.leaveCaller()) {
            refresh(miss, () -> miss.load().run(loader));
            answer.complete(current.get());
            return;
        }
        try {
            miss.run(loader).whenComplete((result, failure) -> {
                if (failure != null) {
                    fail(miss, failure, answer);
                } else {
                    finish(miss, result, answer);
                }
            });
        } catch (Throwable e) {
            fail(miss, e, answer);
        }
    }

    private static void finish(Miss miss, @Nullable Object result, CompletableFuture<@Nullable Object> answer) {
        try {
            miss.complete(result);
            answer.complete(result);
        } catch (RuntimeException | Error e) {
            answer.completeExceptionally(e);
        }
    }

    private static void fail(Miss miss, Throwable failure, CompletableFuture<@Nullable Object> answer) {
        Miss.fallBackLater(List.of(miss), failure).whenComplete((last, unanswered) -> {
            if (unanswered != null || last.isEmpty()) {
                answer.completeExceptionally(Results.unwrap(failure));
            } else {
                answer.complete(last.get(0).get());
            }
        });
    }

    private static void refresh(Miss miss, Callable<CompletableFuture<?>> loader) {
        miss.cache()
                .refreshes()
                .run(miss::keyStillHolds, () -> loader.call().thenAccept(miss::complete), miss.load()::abandon);
    }
}
