package io.nearcache.internal.spring;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.core.task.TaskDecorator;

/** Runs the refreshes that their callers do not wait for, with the context that Micrometer and the application's decorator carry. */
public final class Refreshes {

    private static final Log logger = LogFactory.getLog(Refreshes.class);
    private static final long NANOS_BETWEEN_WARNINGS = TimeUnit.MINUTES.toNanos(1);

    private final Executor pool;
    private final Supplier<TaskDecorator> decorator;
    private volatile long quietUntil = System.nanoTime();

    public Refreshes(Executor pool, Supplier<TaskDecorator> decorator) {
        this.pool = pool;
        this.decorator = decorator;
    }

    /**
     * Starts a refresh.
     *
     * @param keyHolds tells, on the refresh's thread, whether the call would have the same key there. If not, it is left out
     * @param end follows it, also if it fails or finds no room
     */
    void run(BooleanSupplier keyHolds, Callable<CompletableFuture<?>> refresh, Runnable end) {
        Consumer<@Nullable Throwable> finish = failure -> {
            end.run();
            if (failure != null && !(Results.unwrap(failure) instanceof NoSubscriberException)) {
                report(Results.unwrap(failure));
            }
        };
        try {
            pool.execute(decorator.get().decorate(new Caller().wrap(() -> {
                        try {
                            if (!keyHolds.getAsBoolean()) {
                                warn(
                                        "A refresh in the background was left out, since its key or tenant depends on a thread-local that does not reach it. "
                                                + "Register that with Micrometer's ContextRegistry, or set refresh-mode to caller");
                                finish.accept(null);
                                return;
                            }
                            var unused = refresh.call().whenComplete((result, failure) -> finish.accept(failure));
                        } catch (Throwable e) {
                            finish.accept(e);
                        }
                    })));
        } catch (RuntimeException e) {
            finish.accept(e);
        }
    }

    private void report(Throwable failure) {
        warn("A refresh in the background failed with " + failure.getClass().getName()
                + ", so its entry stays as it is");
        logger.debug("A refresh failed", failure);
    }

    private void warn(String message) {
        if (System.nanoTime() - quietUntil >= 0) {
            quietUntil = System.nanoTime() + NANOS_BETWEEN_WARNINGS;
            logger.warn(message + ". This is logged once a minute");
        }
    }
}
