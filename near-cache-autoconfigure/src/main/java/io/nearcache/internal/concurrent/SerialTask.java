package io.nearcache.internal.concurrent;

import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

/** A task that runs on one thread at a time, and once more if it was asked for meanwhile. */
public final class SerialTask {

    private final Executor executor;
    private final Runnable task;
    private final AtomicInteger requests = new AtomicInteger();

    public SerialTask(Executor executor, Runnable task) {
        this.executor = executor;
        this.task = task;
    }

    public void request() {
        if (requests.getAndIncrement() == 0) {
            submit();
        }
    }

    /** Tells whether it is running, or about to. */
    public boolean isActive() {
        return requests.get() > 0;
    }

    private void submit() {
        boolean submitted = false;
        try {
            executor.execute(this::run);
            submitted = true;
        } catch (RejectedExecutionException closedOrFull) {
            // The next request tries again.
        } finally {
            if (!submitted) {
                requests.set(0);
            }
        }
    }

    private void run() {
        int served = requests.get();
        try {
            Threads.survive("A background task of the near cache failed", task);
        } finally {
            if (requests.addAndGet(-served) > 0) {
                submit();
            }
        }
    }
}
