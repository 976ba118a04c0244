package io.nearcache.internal.engine;

import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** The threads that wait for the cluster in place of callers that must not. */
public final class Workers {

    // Spring runs an asynchronous method on the thread that reports its miss, and the method may block there.
    private static final int MAX_THREADS = 256;
    private static final int MAX_FILLS = 64;

    private final Threads threads;
    private final Executor pool;
    private final Map<Runnable, Future<?>> fills = new ConcurrentHashMap<>();

    public Workers(Threads threads) {
        this.threads = threads;
        this.pool = threads.pool("worker", MAX_THREADS);
    }

    /** Runs a task, and tells whether there was room for it. */
    boolean offload(Runnable task) {
        try {
            pool.execute(task);
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }

    /** Runs a fill, and tells whether there was room for it. While many are under way, a caller that may wait runs its own. */
    boolean fill(Runnable task) {
        if (fills.size() >= MAX_FILLS && !EventLoops.isCurrentThread()) {
            task.run();
            return true;
        }
        return fillOnWorker(task);
    }

    /** Does the same, but never on this thread. */
    boolean fillOnWorker(Runnable task) {
        CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
        fills.put(task, done);
        Runnable end = () -> {
            fills.remove(task);
            done.complete(null);
        };
        boolean accepted = offload(() -> {
            Threads.survive("A result could not be stored", task);
            end.run();
        });
        if (!accepted) {
            end.run();
        }
        return accepted;
    }

    /** Waits for the fills that are under way. */
    public void awaitFills(Deadline deadline) {
        List.copyOf(fills.values()).forEach(deadline::await);
    }

    /** Runs a task on a worker or else, if there is no room, on this thread. */
    void runSomewhere(Runnable task) {
        if (!offload(task)) {
            task.run();
        }
    }

    /** Runs a task that never blocks, later. It throws {@link RejectedExecutionException} once the manager is closed. */
    Future<?> after(long nanos, Runnable task) {
        return threads.after(nanos, task);
    }
}
