package io.nearcache.internal.cache;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.near.NearStore.Sample;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Compares samples of the near copies with the cluster. A copy that differs may only be waiting for its invalidation, so
 * it is stale only if it is still there when that would have had to arrive. It runs on one thread at a time.
 */
final class Audit {

    private static final Log logger = LogFactory.getLog(Audit.class);
    private static final double NANOS_A_MINUTE = 60e9;

    private final Engine engine;
    private final Supplier<List<Tiers>> caches;
    private final int samplesPerMinute;
    private final long graceNanos;
    private final Queue<Suspect> suspects = new ArrayDeque<>();

    private long lastRunAt;
    private double samplesDue;
    private int nextCache;

    Audit(Engine engine, Supplier<List<Tiers>> caches) {
        NearCacheManagerSettings settings = engine.settings;
        this.engine = engine;
        this.caches = caches;
        this.samplesPerMinute = settings.auditSamplesPerMinute();
        // A writer has this long from its change of the map to its log record.
        this.graceNanos =
                Deadline.nanos(settings.remoteTimeout().multipliedBy(2).plus(settings.invalidationBatchMaxDelay()));
        this.lastRunAt = engine.clock.nanos();
    }

    void run() {
        long now = engine.clock.nanos();
        samplesDue = Math.min(samplesPerMinute, samplesDue + (now - lastRunAt) / NANOS_A_MINUTE * samplesPerMinute);
        lastRunAt = now;
        Duration confirmedAgo = engine.coherence.trust().confirmedAgo(now);
        if (confirmedAgo == null || !engine.link.isUp()) {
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
        List<Tiers> audited = caches.get().stream()
                .filter(tiers -> tiers.settings.invalidateOnChange() && tiers.near.size() > 0)
                .toList();
        for (int i = 0; i < Math.min(count, audited.size()); i++) {
            nextCache = (nextCache + 1) % audited.size();
            Tiers tiers = audited.get(nextCache);
            int share = count / audited.size() + (i < count % audited.size() ? 1 : 0);
            for (Sample sample : tiers.near.sample(share, now)) {
                if (tiers.remote.contradicts(sample.key(), sample::matches, engine.link.deadline())) {
                    suspects.add(new Suspect(tiers, sample, engine.clock.nanos()));
                }
                tiers.counters.auditedEntries.increment();
            }
        }
    }

    private void convict(long logReadUpTo, long now) {
        while (!suspects.isEmpty() && logReadUpTo - suspects.element().foundAt > graceNanos) {
            Suspect suspect = suspects.remove();
            if (suspect.sample.drop(now)) {
                Counters counters = suspect.tiers.counters;
                if (counters.staleEntries() == 0) {
                    logger.warn(
                            "The audit found and dropped a stale near copy in cache "
                                    + suspect.tiers.encoder.printableName()
                                    + ", and will only count further ones. Either "
                                    + "its map is written to directly, or an instance died or is cut off in the middle of a write");
                }
                counters.staleEntries.increment();
            }
        }
    }

    private record Suspect(Tiers tiers, Sample sample, long foundAt) {}
}
