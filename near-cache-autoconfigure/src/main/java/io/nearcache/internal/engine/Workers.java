package io.nearcache.internal.engine;

import io.nearcache.internal.remote.Threads;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;

/** The threads that wait for the cluster in place of callers that must not. */
public final class Workers {

    // Spring runs an asynchronous method on the thread that reports its miss, and the method may block there.
    private static final int MAX_THREADS = 256;

    private final Threads threads;
    private final Executor pool;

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
