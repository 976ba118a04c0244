package io.nearcache.internal.cache;

import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.remote.Deadline;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one read-write transaction has done to one cache. The transaction sees it at once, and everybody else after the
 * commit. An asynchronous method may finish on another thread, hence the monitor; no remote call is made under it.
 */
final class TransactionBuffer {

    /** A batch job may load any number of rows in one transaction. */
    private static final int MAX_HELD_FILLS = 10_000;

    private final Tiers tiers;
    private final ReadPath reads;
    private final WritePath writes;

    private final Map<Key, Change> changes = new LinkedHashMap<>();
    private boolean cleared;
    private State state = State.OPEN;

    TransactionBuffer(Tiers tiers, ReadPath reads, WritePath writes) {
        this.tiers = tiers;
        this.reads = reads;
        this.writes = writes;
    }

    synchronized boolean isOpen() {
        return state == State.OPEN;
    }

    /** Tells whether the transaction must not read the key from the tiers. */
    synchronized boolean covers(Key key) {
        Change change = changes.get(key);
        if (change == null || change.ticket == null) {
            return cleared || change != null;
        }
        return change.value != null && tiers.isFreshEnough(change.ticket.issuedAt, tiers.engine.clock.nanos());
    }

    synchronized @Nullable Value valueOf(Key key) {
        Change change = changes.get(key);
        return change == null ? null : change.value;
    }

    synchronized void put(Key key, Value value) {
        release(changes.put(key, new Change(Action.PUT, value, null)));
    }

    /** Evicts a key, or all keys. */
    synchronized void evict(@Nullable Key key) {
        if (key == null) {
            changes.values().forEach(this::release);
            changes.clear();
            cleared = true;
        } else {
            release(changes.put(key, new Change(Action.EVICT, null, null)));
        }
    }

    /** Notes a load that may fill at the commit, so that a write made from now on can rule that out. */
    synchronized void beginLoad(Ticket ticket) {
        if (!covers(ticket.key) && changes.size() < MAX_HELD_FILLS) {
            release(changes.put(ticket.key, new Change(Action.FILL, null, ticket)));
        }
    }

    /** Drops what the transaction has loaded, or is loading, for a key that somebody has written, or for all keys. */
    synchronized void forgetLoad(@Nullable Key key) {
        for (Key each : key == null ? List.copyOf(changes.keySet()) : List.of(key)) {
            Change change = changes.get(each);
            if (change != null && change.action == Action.FILL) {
                release(changes.remove(each));
            }
        }
    }

    /** Takes charge of a loaded result, unless the transaction has committed meanwhile. */
    synchronized boolean holdFill(Ticket ticket, Value value) {
        Change earlier = changes.get(ticket.key);
        boolean expected = earlier != null && earlier.ticket == ticket;
        if (state == State.COMMITTED && expected) {
            return false;
        }
        if (state == State.OPEN && expected) {
            changes.put(ticket.key, new Change(Action.FILL, value, ticket));
            return true;
        }
        // What it loads after its own eviction is for the transaction alone.
        boolean evicted = earlier != null ? earlier.action == Action.EVICT : cleared;
        if (state == State.OPEN && evicted && !ticket.stores()) {
            changes.put(ticket.key, new Change(Action.EVICT, value, null));
        }
        reads.abandon(ticket);
        return true;
    }

    /** Forgets all values, some of which may rest on work that was undone, and keeps the evictions that they imply. */
    synchronized void discardValues() {
        changes.values().forEach(this::release);
        changes.values().removeIf(change -> change.action == Action.FILL);
        changes.replaceAll((key, change) -> new Change(Action.EVICT, null, null));
    }

    void commit() {
        if (end(State.COMMITTED)) {
            apply();
        }
    }

    /**
     * Ends without a commit. The evictions are made all the same, since their change may not have been part of the
     * transaction: the advice that evicts runs outside a method's own {@code REQUIRES_NEW}.
     */
    void abort() {
        if (end(State.ABORTED)) {
            discardValues();
            apply();
        }
    }

    private synchronized boolean end(State end) {
        if (state != State.OPEN) {
            return false;
        }
        state = end;
        return true;
    }

    // One deadline for all: the writes that miss it go to the outbox, and a commit is never held up for longer.
    private void apply() {
        Deadline deadline = tiers.engine.link.deadline();
        List<Map.Entry<Key, Change>> entries;
        boolean clearFirst;
        synchronized (this) {
            entries = List.copyOf(changes.entrySet());
            clearFirst = cleared;
        }
        if (clearFirst) {
            writes.evict(null, deadline);
        }
        for (Map.Entry<Key, Change> entry : entries) {
            Change change = entry.getValue();
            if (change.action == Action.PUT && change.value != null) {
                writes.put(entry.getKey(), change.value, deadline);
            } else if (change.action == Action.EVICT && !clearFirst) {
                writes.evict(entry.getKey(), deadline);
            }
        }
        for (Map.Entry<Key, Change> entry : entries) {
            Change change = entry.getValue();
            if (change.ticket != null && change.value != null) {
                reads.fill(change.ticket, change.value, Deadline.FOREVER, deadline);
            }
        }
    }

    private void release(@Nullable Change change) {
        if (change != null && change.ticket != null) {
            reads.abandon(change.ticket);
        }
    }

    private enum State {
        OPEN,
        COMMITTED,
        ABORTED
    }

    private enum Action {
        PUT,
        EVICT,
        FILL
    }

    /** What happens to a key at the commit, and the value that the transaction sees until then. */
    private record Change(
            Action action, @Nullable Value value, @Nullable Ticket ticket) {}
}
