package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Change.Put;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.SharedEntries.Wanted;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The puts that take no old value away: one that stores only where there is none, and one of a key that has no other. */
public final class SpecialPuts {

    private static final long RETRY_PAUSE_NANOS = 200_000;

    private final SharedEntries entries;
    private final SharedTier shared;
    private final NearTier near;
    private final ReadPath reads;
    private final WritePath writes;
    private final MapWrites map;
    private final Vetting vetting;
    private final Notifier notifier;
    private final Workers workers;
    private final Counters counters;
    private final ReentrantLock localPutIfAbsent = new ReentrantLock();

    public SpecialPuts(
            SharedEntries entries,
            SharedTier shared,
            NearTier near,
            ReadPath reads,
            WritePath writes,
            MapWrites map,
            Vetting vetting,
            Notifier notifier,
            Workers workers,
            Counters counters) {
        this.entries = entries;
        this.shared = shared;
        this.near = near;
        this.reads = reads;
        this.writes = writes;
        this.map = map;
        this.vetting = vetting;
        this.notifier = notifier;
        this.workers = workers;
        this.counters = counters;
    }

    /** Makes changes, of which the put is the last, unless its key has a value. Returns that value. */
    @Nullable
    Hit putIfAbsent(Put put, List<Change> changes) {
        Draft draft = vetting.draftOf(put);
        if (!near.admits(put.key(), true)) {
            write(List.of(put.asRemoval()));
            return null;
        }
        Deadline deadline = shared.deadline();
        if (draft == null || !put.isShared() || near.containsLocal(put.key())) {
            return writeIfNoneHere(put.key(), changes, deadline);
        }
        Hit present = putIfNoEntry(put, draft, deadline);
        if (present == null) {
            write(changes.subList(0, changes.size() - 1));
        }
        return present;
    }

    boolean putConstant(Put put, Duration lifetime) {
        Draft draft = vetting.draftOf(put.on(vetting.lifespans().atMost(lifetime)));
        try {
            if (draft != null) {
                entries.putConstant(put.key(), put.value(), draft.span, shared.deadline());
                counters.puts.increment();
            }
            return draft != null;
        } catch (UnavailableException e) {
            return false;
        }
    }

    void removeConstants(List<Change> removals) {
        workers.offload(() -> {
            for (Change removal : removals) {
                writes.deliverQueued(List.of(removal), shared.deadline(), unlogged -> {})
                        .forEach(notifier::forget);
            }
        });
    }

    private @Nullable Hit putIfNoEntry(Put put, Draft draft, Deadline deadline) {
        try {
            while (true) {
                Lookup lookup = shared.lookUp(put.key(), Wanted.WRITE_LEASE, deadline);
                if (lookup instanceof Lookup.Found found) {
                    return Hit.of(found.value().object());
                }
                if (lookup instanceof Lookup.Leased leased
                        && map.store(put, draft, leased.lease(), deadline).await()) {
                    counters.puts.increment();
                    notifier.announce(List.of(put), deadline);
                    return null;
                }
                // Another put is between its two calls.
                LockSupport.parkNanos(RETRY_PAUSE_NANOS);
            }
        } catch (UnavailableException e) {
            counters.invalidationsSent.increment();
            notifier.queueRemovals(List.of(put));
            return null;
        }
    }

    /** What is local to an instance is atomic only there. */
    private @Nullable Hit writeIfNoneHere(Key key, List<Change> changes, Deadline deadline) {
        localPutIfAbsent.lock();
        try {
            Hit present = reads.peek(key, deadline);
            if (present == null) {
                write(changes);
            }
            return present;
        } finally {
            localPutIfAbsent.unlock();
        }
    }

    private void write(List<Change> changes) {
        writes.write(writes.intend(), changes, List.of());
    }
}
