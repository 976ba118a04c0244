package io.nearcache.internal.engine;

import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.entry.Lifespan;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The callers on this instance that wait for one exclusive load. */
final class Waiters {

    private final long startedAt;
    private final CompletableFuture<Ending> endOrWrite = new CompletableFuture<>();
    private final CompletableFuture<Ending> end = new CompletableFuture<>();
    private volatile @Nullable Thread loader;

    /** Set if the load serves only those who wait for it already. */
    volatile boolean storesNothing;

    /** The most loads that any of its callers has waited for. */
    final AtomicInteger loadsWaitedFor = new AtomicInteger();

    Waiters(long startedAt) {
        this.startedAt = startedAt;
    }

    long startedAt() {
        return startedAt;
    }

    /** Returns what completes when the load ends, or when a write overtakes it. */
    CompletableFuture<Ending> endOrWrite() {
        return endOrWrite;
    }

    /** Returns what completes when the load ends. That does for a caller who came before it began, whatever is written since. */
    CompletableFuture<Ending> end() {
        return end;
    }

    void overtake() {
        endOrWrite.complete(Ending.NO_RESULT);
    }

    /** @param current whether the value is good for a caller who came while the load was running */
    void release(Ending ending, boolean current) {
        end.complete(ending);
        endOrWrite.complete(current ? ending : Ending.NO_RESULT);
    }

    /** Returns the thread that is running the loader. */
    @Nullable
    Thread loader() {
        return loader;
    }

    <T> T runLoader(Callable<T> call) throws Exception {
        loader = Thread.currentThread();
        try {
            return call.call();
        } finally {
            loader = null;
        }
    }

    void runLoader(Runnable part) {
        loader = Thread.currentThread();
        try {
            part.run();
        } finally {
            loader = null;
        }
    }

    /**
     * @param start the reading of {@link System#nanoTime()} before which nothing of the value was read
     * @param worthWaiting false if the result could not be cached, so that another's will be of no use either
     */
    record Ending(
            @Nullable Value value, Lifespan span, @Nullable List<Tag> tags, long start, boolean worthWaiting) {

        static final Ending NO_RESULT = new Ending(null, Lifespan.until(0), null, 0, true);
        static final Ending UNCACHEABLE = new Ending(null, Lifespan.until(0), null, 0, false);

        /** Tells whether none of its tags has been evicted since the load began, which no lease would have shown. */
        boolean hasCurrentTags() {
            return tags == null || tags.stream().noneMatch(Tag::hasEnded);
        }
    }
}
