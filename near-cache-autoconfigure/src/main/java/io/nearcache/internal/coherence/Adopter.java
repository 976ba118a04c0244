package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.remote.log.Notice;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Keeps the open intents of other instances, and makes the evicts of those that are neither confirmed nor renewed. */
final class Adopter {

    private static final Log logger = LogFactory.getLog(Adopter.class);

    private final Caches caches;
    private final Intent.Context intents;
    private final Outbox outbox;

    // Guarded by this.
    private final Map<Notice.Confirmed, Foreign> byEnd = new HashMap<>();
    private long adopted;

    Adopter(Caches caches, Intent.Context intents, Outbox outbox) {
        this.caches = caches;
        this.intents = intents;
        this.outbox = outbox;
    }

    /** Opens, adds to or renews the intent that this notice would end. */
    synchronized void heard(Notice.Confirmed end, String cache, Change change, boolean imminent, long at) {
        Foreign intent = byEnd.computeIfAbsent(
                end, unused -> new Foreign(cache, caches.writesOf(cache).new Open(end.origin(), null)));
        intent.heardAt = at;
        intent.write.add(
                List.of(change),
                end.intent() < 0 ? RecentWrites.Weight.PUT_AFTER_MISS : RecentWrites.Weight.CHANGE,
                imminent,
                false);
    }

    synchronized void confirmed(Notice.Confirmed end) {
        Foreign intent = byEnd.remove(end);
        if (intent != null) {
            List<Change> changes = List.copyOf(intent.write.changes().keySet());
            intent.write.close(changes);
            caches.writesOf(intent.cache).tell(cache -> changes.forEach(cache::mayHaveChanged));
        }
    }

    /** Evicts what is only planned. An instance that starts cannot tell yet whose writer has died after its change. */
    synchronized void evictPlanned() {
        for (Foreign intent : byEnd.values()) {
            Map<Change, Boolean> planned = intent.write.changes();
            planned.values().removeIf(imminent -> imminent);
            evict(intent, List.copyOf(planned.keySet()), null);
        }
    }

    /** Adopts those that had run out by a reading of the clock at which the log was known to its tail. It never blocks. */
    synchronized void adoptOverdue(long knownUntil) {
        for (var each : List.copyOf(byEnd.entrySet())) {
            Notice.Confirmed end = each.getKey();
            Foreign intent = each.getValue();
            if (knownUntil - intent.heardAt >= intents.leaseNanos()) {
                evict(intent, List.copyOf(intent.write.changes().keySet()), end);
                confirmed(end);
                if (adopted++ == 0) {
                    logger.warn(
                            "Another instance announced a write and did not finish it, as when it is killed, so this one "
                                    + "makes the evict. Further ones are only counted");
                }
            }
        }
    }

    synchronized int open() {
        return byEnd.size();
    }

    synchronized long adopted() {
        return adopted;
    }

    private void evict(Foreign intent, List<Change> removals, Notice.@Nullable Confirmed end) {
        if (!removals.isEmpty()) {
            Intent own = new Intent(intents, intent.cache, caches.writesOf(intent.cache));
            if (end != null) {
                own.adopt(end);
            }
            own.made(removals);
            own.open().follow(intent.write);
            outbox.add(intent.cache, own, ChangeSet.of(removals.toArray(Change[]::new)));
        }
    }

    private static final class Foreign {

        private final String cache;
        private final RecentWrites.Open write;
        private long heardAt;

        Foreign(String cache, RecentWrites.Open write) {
            this.cache = cache;
            this.write = write;
        }
    }
}
