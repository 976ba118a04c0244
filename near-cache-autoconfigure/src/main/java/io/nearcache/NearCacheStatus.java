package io.nearcache;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How an instance stood with the cluster at one moment. This interface is not meant to be implemented by applications, and
 * may gain methods.
 */
public interface NearCacheStatus {

    /** Whether the instance is a member of the cluster, and not a client. */
    boolean member();

    /** The name of the cluster, or {@code null} if it is not known. */
    @Nullable
    String clusterName();

    /** The number of members last seen. */
    int clusterSize();

    /** Why the cluster is not being used, or {@code null} if it is. */
    @Nullable
    String outageCause();

    /** Whether near copies are known to be within {@code max-staleness}. */
    boolean trusted();

    /** The time since that was last confirmed, or {@code null} if it never was. */
    @Nullable
    Duration confirmedAgo();

    /** The median time that recent invalidations took to arrive, or {@code null} if none has. */
    @Nullable
    Duration invalidationLagP50();

    /** The 99th percentile of that time, or {@code null} if none has arrived. */
    @Nullable
    Duration invalidationLagP99();

    /** The writes that have yet to reach the cluster. */
    int pendingWrites();

    /** How long the oldest of those has waited, or zero if there is none. */
    default Duration oldestPendingWriteAge() {
        return Duration.ZERO;
    }

    /** What is wrong besides an outage: a setting of the members, a stuck background loop or an overdue write. */
    default List<String> problems() {
        return List.of();
    }

    /** The bytes of native memory in use. */
    long nativeMemoryUsed();

    /** The estimated bytes of heap that all near copies take, of {@code heap-memory.size}. */
    default long heapMemoryUsed() {
        return 0;
    }

    /** The writes, of this instance or another, that have announced themselves and not ended. */
    default int openIntents() {
        return 0;
    }

    /** The evicts that this instance has made for others, which had announced a write and not finished it. */
    default long adoptedIntents() {
        return 0;
    }
}
