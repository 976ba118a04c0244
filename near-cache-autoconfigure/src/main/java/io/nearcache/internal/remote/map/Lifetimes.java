package io.nearcache.internal.remote.map;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Gives entries the server's lifetime, which {@code replace} has reset. That only reclaims memory, so it is done in the
 * background and in batches: a call among many costs a fraction of one alone, and they all share one round trip.
 */
public final class Lifetimes {

    static final int CALLS_A_BATCH = 100;

    private static final Log logger = LogFactory.getLog(Lifetimes.class);
    private static final Duration GATHERING_TIME = Duration.ofMillis(5);
    private static final int MAX_BATCHES = 200;

    private final Link link;
    private final Executor sender;
    private final int maxBatches;
    private final AtomicInteger batches = new AtomicInteger();

    private volatile CompletableFuture<?> latest = CompletableFuture.completedFuture(null);

    // Guarded by this.
    private @Nullable Batch open;

    public Lifetimes(Link link, Threads threads) {
        // One thread, so that the lifetimes of a key's entries are set in the order of the entries.
        this(link, threads.pool("lifetimes", 1), MAX_BATCHES);
    }

    Lifetimes(Link link, Executor sender, int maxBatches) {
        this.link = link;
        this.sender = sender;
        this.maxBatches = maxBatches;
    }

    /** Sets a lifetime soon, or within the caller's deadline if too many are waiting. A fault of the cluster loses it. */
    public void set(RemoteMap map, Key key, long lifeMillis, Deadline callersDeadline) {
        Entry entry = new Entry(map, key);
        if (!enqueue(entry, lifeMillis)) {
            attempt(() -> map.setLifetime(key, lifeMillis, callersDeadline));
        }
    }

    /** Waits for those that were asked for so far. */
    public void awaitAll(Deadline deadline) {
        deadline.await(latest);
    }

    private synchronized boolean enqueue(Entry entry, long lifeMillis) {
        Batch batch = open;
        if (batch == null || batch.millisByEntry.size() == CALLS_A_BATCH) {
            batch = new Batch();
            if (batches.get() >= maxBatches || !submit(batch)) {
                return false;
            }
            batches.incrementAndGet();
            open = batch;
            latest = batch.sent;
        }
        batch.millisByEntry.put(entry, lifeMillis);
        return true;
    }

    private boolean submit(Batch batch) {
        try {
            sender.execute(() -> sendWhenDue(batch));
            return true;
        } catch (RejectedExecutionException closed) {
            return false;
        }
    }

    private void sendWhenDue(Batch batch) {
        try {
            LockSupport.parkNanos(batch.due.remainingNanos());
            seal(batch);
            send(batch.millisByEntry);
        } finally {
            batches.decrementAndGet();
            batch.sent.complete(null);
        }
    }

    private synchronized void seal(Batch batch) {
        if (open == batch) {
            open = null;
        }
    }

    private void send(Map<Entry, Long> millisByEntry) {
        List<Reply> replies = new ArrayList<>();
        millisByEntry.forEach((entry, millis) ->
                attempt(() -> replies.add(entry.map.beginSetLifetime(entry.key, millis, link.deadline()))));
        // From the last: by then the others have mostly come too, so the thread sleeps once.
        Collections.reverse(replies);
        attempt(() -> replies.forEach(Reply::await));
    }

    private static void attempt(Runnable calls) {
        try {
            calls.run();
        } catch (UnavailableException e) {
            logger.debug("Entries may be left without the server's lifetime", e);
        }
    }

    private record Entry(RemoteMap map, Key key) {}

    private static final class Batch {

        private final Map<Entry, Long> millisByEntry = new HashMap<>();
        private final Deadline due = Deadline.in(GATHERING_TIME);
        private final CompletableFuture<@Nullable Void> sent = new CompletableFuture<>();
    }
}
