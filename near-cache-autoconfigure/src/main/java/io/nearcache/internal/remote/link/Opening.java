package io.nearcache.internal.remote.link;

import io.nearcache.internal.concurrent.Deadline;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A Hazelcast proxy with its listeners. Getting these is a remote call that cannot be broken off, so one pool thread makes
 * it, and callers wait for that thread until their own deadlines.
 */
public final class Opening<T> {

    private final Link link;
    private final Executor pool;
    private final Supplier<T> open;
    private final Consumer<T> close;

    private volatile @Nullable CompletableFuture<T> attempt;
    private volatile int generation;

    public Opening(Link link, Executor pool, Supplier<T> open, Consumer<T> close) {
        this.link = link;
        this.pool = pool;
        this.open = open;
        this.close = close;
    }

    public T get(Deadline deadline) {
        CompletableFuture<T> current = begin();
        if (!deadline.await(current)) {
            throw link.failed(new TimeoutException());
        }
        try {
            return current.join();
        } catch (CompletionException e) {
            throw link.failed(e.getCause() != null ? e.getCause() : e);
        }
    }

    /** Starts to open, unless that is done or under way. */
    public CompletableFuture<T> begin() {
        CompletableFuture<T> current = generation == link.generation() ? attempt : null;
        return current != null && !current.isCompletedExceptionally() ? current : beginAgain();
    }

    /** Closes in the background. The next use opens anew. */
    public synchronized CompletableFuture<?> reset() {
        CompletableFuture<T> current = attempt;
        attempt = null;
        return current == null ? CompletableFuture.completedFuture(null) : current.thenAcceptAsync(close, pool);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // What an earlier instance opened has mostly gone with it.
    private synchronized CompletableFuture<T> beginAgain() {
        int latest = link.generation();
        if (generation != latest) {
            reset();
            generation = latest;
        }
        CompletableFuture<T> current = attempt;
        if (current == null || current.isCompletedExceptionally()) {
            try {
                current = CompletableFuture.supplyAsync(open, pool);
            } catch (RejectedExecutionException e) {
                current = CompletableFuture.failedFuture(e);
            }
            attempt = current;
        }
        return current;
    }
}
