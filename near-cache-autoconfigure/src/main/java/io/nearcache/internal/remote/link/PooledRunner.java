package io.nearcache.internal.remote.link;

import io.nearcache.internal.concurrent.Deadline;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Runs a member's calls on a pool, since they ignore interrupts. */
public final class PooledRunner implements CallRunner {

    private final Executor pool;

    public PooledRunner(Executor pool) {
        this.pool = pool;
    }

    @Override
    public <T> @Nullable T run(Callable<@Nullable T> call, Deadline deadline) throws Exception {
        FutureTask<@Nullable T> task = new FutureTask<>(call);
        pool.execute(task);
        if (!deadline.await(task) && task.cancel(false)) {
            throw new TimeoutException();
        }
        try {
            return task.get();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof Exception cause ? cause : e;
        }
    }

    /** A member sends without waiting, so the caller's thread will do. */
    @Override
    public <T> @Nullable T send(Callable<@Nullable T> call, Deadline deadline) throws Exception {
        return call.call();
    }
}
