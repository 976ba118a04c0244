package io.nearcache.internal.upkeep;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.coherence.Trust;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Pulse;
import io.nearcache.internal.engine.Counters;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.near.NearStore.Sample;
import io.nearcache.internal.remote.entry.SharedEntries;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Compares samples of the near copies with the cluster. A copy that differs may only be waiting for its invalidation, so
 * it is stale only if it is still there when that would have had to arrive. It runs on one thread at a time.
 */
public final class Audit {

    private static final Log logger = LogFactory.getLog(Audit.class);
    private static final double NANOS_A_MINUTE = 60e9;
    private static final int MAX_SUSPECTS = 1000;

    private final Trust trust;
    private final Link link;
    private final Clock clock;
    private final List<Audited> caches = new CopyOnWriteArrayList<>();
    private final int samplesPerMinute;
    private final long graceNanos;
    private final Pulse pulse;
    private final Queue<Suspect> suspects = new ArrayDeque<>();

    private long lastRunAt;
    private double samplesDue;
    private int nextCache;

    public Audit(NearCacheManagerSettings settings, Trust trust, Link link, Clock clock) {
        this.trust = trust;
        this.link = link;
        this.clock = clock;
        this.samplesPerMinute = settings.auditSamplesPerMinute();
        // A copy that differs may have this long to go until its notice.
        this.graceNanos =
                Deadline.nanos(settings.remoteTimeout().multipliedBy(2).plus(settings.invalidationBatchMaxDelay()));
        this.lastRunAt = clock.nanos();
        this.pulse = new Pulse("the audit", link.timeout());
    }

    public void add(String printableName, NearStore near, SharedEntries entries, Counters counters) {
        caches.add(new Audited(printableName, near, entries, counters));
    }

    Pulse pulse() {
        return pulse;
    }

    void run() {
        long now = clock.nanos();
        samplesDue = Math.min(samplesPerMinute, samplesDue + (now - lastRunAt) / NANOS_A_MINUTE * samplesPerMinute);
        lastRunAt = now;
        Duration confirmedAgo = trust.confirmedAgo(now);
        if (confirmedAgo == null || !link.isUp()) {
            samplesDue = 0;
            return;
        }
        convict(now - confirmedAgo.toNanos(), now);
        int count = (int) samplesDue;
        samplesDue -= count;
        try {
            compare(count, now);
        } catch (UnavailableException e) {
            logger.debug("The audit could not reach the cluster", e);
        }
    }

    private void compare(int count, long now) {
        List<Audited> audited =
                caches.stream().filter(cache -> cache.near.size() > 0).toList();
        for (int i = 0; i < Math.min(count, audited.size()); i++) {
            nextCache = (nextCache + 1) % audited.size();
            Audited cache = audited.get(nextCache);
            int share = count / audited.size() + (i < count % audited.size() ? 1 : 0);
            for (Sample sample : cache.near.sample(share, now)) {
                // An entry is loaded again, with no write, where one that it read has been.
                if (sample.tags().stream().noneMatch(Dependency::isEntry)
                        && cache.entries.contradicts(sample.key(), sample.author(), sample::matches, link.deadline())
                        && suspects.size() < MAX_SUSPECTS) {
                    suspects.add(new Suspect(cache, sample, clock.nanos()));
                }
                cache.counters.countAudited();
                pulse.beat();
            }
        }
    }

    private void convict(long logReadUpTo, long now) {
        while (!suspects.isEmpty() && logReadUpTo - suspects.element().foundAt > graceNanos) {
            Suspect suspect = suspects.remove();
            if (suspect.sample.drop(now)) {
                Counters counters = suspect.cache.counters;
                if (counters.staleEntries() == 0) {
                    logger.warn(
                            "The audit found and dropped a stale near copy in cache "
                                    + suspect.cache.printableName
                                    + ", and will only count further ones. Either "
                                    + "its map is written to directly, or an instance died or is cut off in the middle of a write");
                }
                counters.countStale();
            }
        }
    }

    private record Audited(String printableName, NearStore near, SharedEntries entries, Counters counters) {}

    private record Suspect(Audited cache, Sample sample, long foundAt) {}
}
