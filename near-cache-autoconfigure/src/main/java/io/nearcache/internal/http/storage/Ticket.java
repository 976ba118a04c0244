package io.nearcache.internal.http.storage;

import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.http.protocol.Body;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.StoredResponse;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * What one request found for its URL, its right to store a response unless an invalidation comes first, and its hold on
 * the requests that wait for that response. They wait on the missing entry itself, or, if there is an entry with nothing
 * that suits them, on a turn. Either is ended by storing something, so that all of them go on at once and none queues.
 */
public final class Ticket {

    private static final byte[] TURN_OVER = {1};

    private final ReentrantLock lock = new ReentrantLock();
    private final ResponseStore store;
    private final CacheRequest request;
    private final @Nullable UrlEntry found;
    private final long lineage;
    private volatile @Nullable ReadSet reads;
    private @Nullable Claim creation;
    private @Nullable Claim turn;
    private @Nullable Future<?> deadline;

    private Ticket(ResponseStore store, CacheRequest request, @Nullable UrlEntry found, @Nullable Claim creation) {
        this.store = store;
        this.request = request;
        this.found = found;
        this.lineage =
                found != null ? found.lineage() : ThreadLocalRandom.current().nextLong();
        this.creation = creation;
    }

    static Ticket toCreate(ResponseStore store, CacheRequest request, Claim creation) {
        return new Ticket(store, request, null, creation);
    }

    static Ticket toUpdate(ResponseStore store, CacheRequest request, @Nullable UrlEntry found) {
        return new Ticket(store, request, found, null);
    }

    @Nullable
    public UrlEntry found() {
        return found;
    }

    /** Returns what gathers the application's reads from now on, if they are tracked. */
    public @Nullable ReadSet trackReads() {
        ReadSet tracked = store.tracksReads() ? new ReadSet(true) : null;
        if (tracked != null) {
            tracked.since(System.nanoTime());
        }
        reads = tracked;
        return tracked;
    }

    /** Tells whether other requests would now wait for this one. */
    public boolean leads() {
        lock.lock();
        try {
            return creation != null || turn != null;
        } finally {
            lock.unlock();
        }
    }

    /** Takes the lead in fetching something for the entry, or returns false once another request has fetched it. */
    public boolean takeTurn(String subject) {
        turn = store.takeTurn(lineage + "/" + subject);
        return turn != null;
    }

    /**
     * Stores a response in place of the one that this request saw, and tells whether it reached the cluster. A fresh one
     * that another request stored meanwhile stays, because it is as good, and downloads of it may have begun.
     */
    public boolean store(StoredResponse response, @Nullable StoredResponse previous) {
        lock.lock();
        try {
            Claim claim = creation;
            creation = null;
            if (claim != null) {
                return store.write(claim.reading(reads), new UrlEntry(lineage, List.of(response)));
            }
            return store.update(request.key(), lineage, reads, entry -> {
                long now = store.now();
                StoredResponse rival = entry.select(request, now);
                boolean unchanged = rival != null && previous != null && rival.revision() == previous.revision();
                boolean keepsBody = previous != null
                        && response.body() instanceof Body.Parts
                        && response.body().equals(previous.body());
                boolean overtaken = keepsBody
                        ? !unchanged
                        : !unchanged && rival != null && rival.freshness().isFresh(now);
                return overtaken
                        ? entry
                        : entry.with(response, request, store.bodies().maxSize(), now);
            });
        } finally {
            lock.unlock();
        }
    }

    /** Removes a response that the application no longer stands by. */
    public void drop(StoredResponse previous) {
        store.update(request.key(), lineage, null, entry -> entry.without(previous));
    }

    /** Bounds the wait of others, for a response whose pace a client or an event source sets. */
    public void releaseAfterLeaseTime() {
        lock.lock();
        try {
            if (deadline == null && leads()) {
                deadline = store.afterLeaseTime(this::release);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Lets the waiting requests go on. A response may still be stored afterwards. */
    public void release() {
        lock.lock();
        try (Claim endedTurn = turn) {
            Claim endedCreation = creation;
            turn = null;
            creation = null;
            if (deadline != null) {
                deadline.cancel(false);
            }
            if (endedCreation != null) {
                store.write(endedCreation, new UrlEntry(lineage, List.of()));
            }
            if (endedTurn != null) {
                endedTurn.store(TURN_OVER, ResponseStore.PASS_TIME);
            }
        } finally {
            lock.unlock();
        }
    }
}
