package io.nearcache.internal.remote;

import io.nearcache.internal.codec.Key;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Gives entries the server's lifetime, which {@code replace} has reset. That only reclaims memory, so it is done in the
 * background and in batches: a call among many costs a fraction of one alone, and they all share one round trip.
 */
public final class Lifetimes {

    private static final Log logger = LogFactory.getLog(Lifetimes.class);
    private static final long GATHERING_NANOS = Duration.ofMillis(5).toNanos();
    private static final int CALLS_A_BATCH = 100;
    private static final int MAX_WAITING = 20_000;

    private final Link link;
    private final Executor sender;
    private final int maxWaiting;

    // Guarded by this.
    private final Map<Entry, Long> millisByEntry = new LinkedHashMap<>();
    private @Nullable CompletableFuture<@Nullable Void> sending;

    public Lifetimes(Link link, Threads threads) {
        this(link, threads.pool("lifetimes", 1), MAX_WAITING);
    }

    Lifetimes(Link link, Executor sender, int maxWaiting) {
        this.link = link;
        this.sender = sender;
        this.maxWaiting = maxWaiting;
    }

    /** Sets a lifetime soon, or on the caller's time if too many are waiting. It never throws. */
    void set(RemoteMap map, Key key, long lifeMillis) {
        Entry entry = new Entry(map, key);
        if (!enqueue(entry, lifeMillis)) {
            send(Map.of(entry, lifeMillis));
        }
    }

    /** Waits for those that were asked for so far. */
    public void awaitAll(Deadline deadline) {
        CompletableFuture<?> current;
        synchronized (this) {
            current = sending;
        }
        if (current != null) {
            deadline.await(current);
        }
    }

    private synchronized boolean enqueue(Entry entry, long lifeMillis) {
        if (millisByEntry.size() >= maxWaiting && !millisByEntry.containsKey(entry)) {
            return false;
        }
        if (sending == null) {
            try {
                sender.execute(this::sendAll);
            } catch (RejectedExecutionException closed) {
                return false;
            }
            sending = new CompletableFuture<>();
        }
        millisByEntry.put(entry, lifeMillis);
        return true;
    }

    private void sendAll() {
        do {
            if (waiting() < CALLS_A_BATCH) {
                LockSupport.parkNanos(GATHERING_NANOS);
            }
            send(takeBatch());
        } while (!finish());
    }

    private synchronized int waiting() {
        return millisByEntry.size();
    }

    private synchronized Map<Entry, Long> takeBatch() {
        Map<Entry, Long> batch = new LinkedHashMap<>();
        Iterator<Map.Entry<Entry, Long>> oldest = millisByEntry.entrySet().iterator();
        while (oldest.hasNext() && batch.size() < CALLS_A_BATCH) {
            Map.Entry<Entry, Long> next = oldest.next();
            batch.put(next.getKey(), next.getValue());
            oldest.remove();
        }
        return batch;
    }

    /** Ends the sending if nothing is left, and tells whether it did. */
    private synchronized boolean finish() {
        if (millisByEntry.isEmpty() && sending != null) {
            sending.complete(null);
            sending = null;
        }
        return sending == null;
    }

    private void send(Map<Entry, Long> batch) {
        List<Reply> replies = new ArrayList<>();
        batch.forEach((entry, millis) ->
                attempt(() -> replies.add(entry.map.beginSetLifetime(entry.key, millis, link.deadline()))));
        // From the last: by then the others have mostly come too, so the thread sleeps once.
        attempt(() -> {
            for (int i = replies.size() - 1; i >= 0; i--) {
                replies.get(i).await();
            }
        });
    }

    private static void attempt(Runnable calls) {
        try {
            calls.run();
        } catch (RuntimeException | OutOfMemoryError e) {
            // Whatever it is, it must not end the one sender.
            logger.debug("An entry may be left without the server's lifetime", e);
        }
    }

    private record Entry(RemoteMap map, Key key) {}
}
