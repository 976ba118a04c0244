package io.nearcache.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.awaitility.core.ThrowingRunnable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Runs work on other threads, and waits for it with a limit that only a hang can reach. */
public final class Background {

    private static final Duration LIMIT = Duration.ofSeconds(60);

    private Background() {}

    public static <T> CompletableFuture<T> inBackground(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> {
            Thread thread = new Thread(task, "test-background");
            thread.setDaemon(true);
            thread.start();
        });
    }

    /** Runs work on a thread that must not block, and returns its result. */
    public static <T> T onEventLoop(Callable<T> work) {
        return Mono.fromCallable(work).subscribeOn(Schedulers.parallel()).block(LIMIT);
    }

    public static <T> T resultOf(CompletableFuture<T> future) {
        return future.copy().orTimeout(LIMIT.toSeconds(), TimeUnit.SECONDS).join();
    }

    public static void eventually(ThrowingRunnable assertion) {
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(2))
                .atMost(LIMIT)
                .untilAsserted(assertion);
    }
}
