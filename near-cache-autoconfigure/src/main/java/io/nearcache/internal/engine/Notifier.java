package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.coherence.Announcements;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.Outbox;
import io.nearcache.internal.coherence.OwnIntent;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.UnavailableException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes the changes of one cache known: here by forgetting what they reach, and elsewhere through the log or the outbox. */
public final class Notifier {

    private final String cache;
    private final NearTier near;
    private final LoadsUnderWay loads;
    private final Outbox outbox;
    private final Announcements announcements;
    private final CacheLog log;
    private final Counters counters;

    public Notifier(
            String cache,
            NearTier near,
            LoadsUnderWay loads,
            Outbox outbox,
            Announcements announcements,
            CacheLog log,
            Counters counters) {
        this.cache = cache;
        this.near = near;
        this.loads = loads;
        this.outbox = outbox;
        this.announcements = announcements;
        this.log = log;
        this.counters = counters;
    }

    /** Makes this instance forget what a change reaches: the near copies, and the results of loads under way. */
    void forget(Change change) {
        near.forget(change);
        loads.overtake(change);
    }

    /** @throws UnavailableException if the log may not have heard of these changes, which the map has seen */
    void tell(List<Change> made, Deadline deadline) {
        announcements.announce(cache, made, deadline);
    }

    /** Does the same, or else queues their removal. */
    void announce(List<Change> made, Deadline deadline) {
        counters.invalidationsSent.add(made.size());
        try {
            if (!made.isEmpty()) {
                tell(made, deadline);
            }
        } catch (UnavailableException e) {
            queueRemovals(made);
        }
    }

    /** A write that failed may yet land, or not. A removal after it is right either way. */
    public void queueRemovals(List<Change> failed) {
        queue(failed.stream().map(Change::asRemoval).toList(), null);
    }

    /** Leaves changes to the outbox. It never blocks. */
    void queue(List<Change> changes, @Nullable OwnIntent own) {
        if (changes.isEmpty()) {
            return;
        }
        long now = System.nanoTime();
        // A put is checked up to here now, since it would later be taken for a write that it has to give way to.
        List<Change> checked = changes.stream()
                .map(change -> change instanceof Change.Put put ? checkedUntil(put, now, own) : change)
                .toList();
        checked.forEach(change -> log.record(change, now));
        outbox.add(cache, checked, this::forget);
    }

    /** Waits for the queued writes that must not land after these, and tells whether they have landed. */
    boolean awaitQueued(List<Change> changes, Deadline deadline) {
        return outbox.awaitEarlier(cache, changes, deadline);
    }

    /** Tells whether another write of the put's key is queued. */
    boolean isOvertaken(Change.Put put) {
        return outbox.holdsOther(cache, put);
    }

    private Change checkedUntil(Change.Put put, long now, @Nullable OwnIntent own) {
        Long since = put.readSince();
        if (since == null) {
            return put;
        }
        return log.wasTouched(put.key(), since, own)
                ? put.asRemoval()
                : new Change.Put(put.key(), put.value(), put.terms(), put.madeAt(), since, now + 1);
    }
}
