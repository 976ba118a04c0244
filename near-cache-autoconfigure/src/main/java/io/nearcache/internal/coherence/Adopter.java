package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Notice;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Keeps the open intents of other instances, and makes the evicts of those that are neither confirmed nor renewed. */
final class Adopter {

    private static final Log logger = LogFactory.getLog(Adopter.class);

    private final OpenIntents open;
    private final Participants caches;
    private final Endings endings;
    private final Announcer announcer;
    private final Trust trust;
    private final long leaseNanos;
    private final AtomicLong adopted = new AtomicLong();

    // Guarded by this.
    private final Map<Notice.Confirmed, Foreign> byEnd = new HashMap<>();

    Adopter(
            OpenIntents open,
            Participants caches,
            Endings endings,
            Announcer announcer,
            Trust trust,
            Duration leaseTime) {
        this.open = open;
        this.caches = caches;
        this.endings = endings;
        this.announcer = announcer;
        this.trust = trust;
        this.leaseNanos = Deadline.nanos(leaseTime);
    }

    /** Opens, adds to or renews the intent that this notice would end. */
    synchronized void heard(Notice.Confirmed end, String cache, Change change, boolean pressing, long at) {
        Foreign intent = byEnd.computeIfAbsent(end, unused -> new Foreign(cache));
        intent.heardAt = at;
        Boolean pressed = intent.targets.get(change);
        if (pressed == null || (pressing && !pressed)) {
            intent.targets.put(change, pressing);
            // Listed first and dropped second, so that no copy slips in between.
            open.add(intent, cache, change, pressing);
            if (pressing) {
                caches.ifUsed(cache, used -> used.intended(change));
            }
        }
    }

    synchronized void confirmed(Notice.Confirmed end) {
        Foreign intent = byEnd.remove(end);
        if (intent != null) {
            close(intent);
        }
    }

    /** Evicts for all open intents. An instance that starts cannot tell yet which of the younger ones are of the dead. */
    synchronized void evictAll(long now) {
        adopt(now);
        byEnd.values().forEach(intent -> caches.evict(intent.cache, List.copyOf(intent.targets.keySet())));
    }

    /** Adopts those that had run out when the log was last read to its tail. It never blocks. */
    synchronized void adoptOverdue(long now) {
        Duration confirmedAgo = trust.confirmedAgo(now);
        if (confirmedAgo != null) {
            adopt(now - confirmedAgo.toNanos());
        }
    }

    long adopted() {
        return adopted.get();
    }

    private void adopt(long knownUntil) {
        for (Notice.Confirmed end : byEnd.keySet().stream()
                .filter(each -> knownUntil - Objects.requireNonNull(byEnd.get(each)).heardAt >= leaseNanos)
                .toList()) {
            Foreign intent = Objects.requireNonNull(byEnd.remove(end));
            List<Change> removals = List.copyOf(intent.targets.keySet());
            caches.evict(intent.cache, removals);
            endings.add(intent, intent.cache, removals, () -> {
                close(intent);
                announcer.confirm(List.of(end));
            });
            if (adopted.getAndIncrement() == 0) {
                logger.warn(
                        "Another instance announced a write and did not finish it, as when it is killed, so this one "
                                + "makes the evict. Further ones are only counted");
            }
        }
    }

    private void close(Foreign intent) {
        open.remove(intent);
        caches.ifUsed(intent.cache, used -> intent.targets.keySet().forEach(used::settled));
    }

    private static final class Foreign {

        private final String cache;

        /** Each removal is mapped to whether it is pressing. */
        private final Map<Change, Boolean> targets = new LinkedHashMap<>();

        private long heardAt;

        Foreign(String cache) {
            this.cache = cache;
        }
    }
}
