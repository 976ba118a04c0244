package io.nearcache.internal.manager;

import io.nearcache.NearCacheStatus;
import io.nearcache.internal.coherence.Coherence;
import io.nearcache.internal.near.NearStores;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.upkeep.Housekeeping;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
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
        int openIntents,
        long adoptedIntents,
        Duration oldestPendingWriteAge,
        List<String> problems,
        long nativeMemoryUsed,
        long heapMemoryUsed)
        implements NearCacheStatus {

    static Status of(Cluster cluster, Coherence coherence, Housekeeping housekeeping, NearStores stores, long now) {
        return new Status(
                cluster.isMember(),
                cluster.name(),
                cluster.members().size(),
                cluster.link().outageCause(),
                coherence.trust().isFresh(now),
                coherence.trust().confirmedAgo(now),
                coherence.lag().percentile(50),
                coherence.lag().percentile(99),
                coherence.pendingWrites(),
                coherence.openIntents(),
                coherence.adoptedIntents(),
                coherence.oldestPendingWriteAge(),
                Stream.of(cluster.link().badSettings().problems(), coherence.problems(), housekeeping.problems())
                        .flatMap(some -> some)
                        .toList(),
                stores.nativeMemoryUsed(),
                stores.heapMemoryUsed());
    }
}
