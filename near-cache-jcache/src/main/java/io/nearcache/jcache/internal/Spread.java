package io.nearcache.jcache.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/** Overlaps the round trips of a bulk call, by making those of several keys at once. */
final class Spread implements AutoCloseable {

    private static final int THREADS = 16;

    private final ExecutorService pool;

    Spread(JCacheThreads threads) {
        this.pool = threads.pool("bulk", THREADS);
    }

    /**
     * Runs an action for every item, and then throws the first failure.
     *
     * @param overlap false keeps it on the caller's thread, where listeners and writers belong
     */
    <T> void forEach(List<T> items, boolean overlap, Consumer<T> action) {
        AtomicInteger next = new AtomicInteger();
        AtomicReference<RuntimeException> failure = new AtomicReference<>();
        Runnable work = () -> {
            for (int i = next.getAndIncrement(); i < items.size(); i = next.getAndIncrement()) {
                try {
                    action.accept(items.get(i));
                } catch (RuntimeException e) {
                    failure.compareAndSet(null, e);
                }
            }
        };
        List<CompletableFuture<Void>> helpers = new ArrayList<>();
        try {
            while (overlap && helpers.size() < Math.min(THREADS, items.size() - 1)) {
                helpers.add(CompletableFuture.runAsync(work, pool));
            }
        } catch (RejectedExecutionException closed) {
            // The caller does the rest.
        }
        work.run();
        helpers.forEach(CompletableFuture::join);
        RuntimeException first = failure.get();
        if (first != null) {
            throw first;
        }
    }

    @Override
    public void close() {
        pool.shutdown();
    }
}
