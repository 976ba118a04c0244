package io.nearcache.internal.cache;

import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

/** A task that runs on one thread at a time, and once more if it was asked for meanwhile. */
final class SerialTask {

    private final Executor executor;
    private final Runnable task;
    private final AtomicInteger requests = new AtomicInteger();

    SerialTask(Executor executor, Runnable task) {
        this.executor = executor;
        this.task = task;
    }

    void request() {
        if (requests.getAndIncrement() == 0) {
            submit();
        }
    }

    private void submit() {
        try {
            executor.execute(this::run);
        } catch (RejectedExecutionException closed) {
            requests.set(0);
        }
    }

    private void run() {
        int served = requests.get();
        try {
            task.run();
        } finally {
            if (requests.addAndGet(-served) > 0) {
                submit();
            }
        }
    }
}
