package io.nearcache;

import java.time.Duration;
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

    /** The bytes of native memory in use. */
    long nativeMemoryUsed();
}
