package io.nearcache.internal.cache;

import io.nearcache.NearCacheStatus;
import io.nearcache.internal.coherence.Coherence;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A snapshot of how an instance stands with the cluster. */
record Status(
        boolean member,
        @Nullable String clusterName,
        int clusterSize,
        @Nullable String outageCause,
        boolean trusted,
        @Nullable Duration confirmedAgo,
        @Nullable Duration invalidationLagP50,
        @Nullable Duration invalidationLagP99,
        int pendingWrites,
        long nativeMemoryUsed)
        implements NearCacheStatus {

    static Status of(Engine engine) {
        Coherence coherence = engine.coherence;
        long now = engine.clock.nanos();
        return new Status(
                engine.cluster.isMember(),
                engine.cluster.name(),
                engine.cluster.members().size(),
                engine.link.outageCause(),
                coherence.trust().isFresh(now),
                coherence.trust().confirmedAgo(now),
                coherence.lag().percentile(50),
                coherence.lag().percentile(99),
                coherence.pendingWrites(),
                engine.stores.nativeMemoryUsed());
    }
}
