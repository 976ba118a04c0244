package io.nearcache;

import java.time.Duration;

/**
 * The counts of one cache on one instance, since its start. Each read is one near hit, remote hit or miss. This interface
 * is not meant to be implemented by applications, and may gain methods.
 */
public interface NearCacheStatistics {

    /** Reads served in this process: by a near copy, by the caller's transaction, or by another caller's load. */
    long nearHits();

    /** Reads served by the cluster. */
    long remoteHits();

    /** Reads that found nothing. */
    long misses();

    /** Values stored, by a put or after a load. */
    long puts();

    /** Loads that gave the cache a result. */
    long loads();

    /** The time that those loads took together. */
    Duration loadTime();

    /** Loaded results that were not stored, because a write or another loader came first. */
    long fillsRefused();

    /** Shared entries that were damaged, foreign, or of another shape of their class. */
    long unreadableEntries();

    /** Keys and values that could be neither shared nor held locally, or were past a limit. */
    long uncacheableResults();

    /** Values that were kept on this instance alone, because their key has no stable form. */
    default long localKeys() {
        return 0;
    }

    /** Values that were kept on this instance alone, because they cannot be copied faithfully. */
    default long localValues() {
        return 0;
    }

    /** Loads that began because an entry was past {@code refresh-after}. */
    default long refreshes() {
        return 0;
    }

    /** Transactions that made more writes than they can hold, and so cleared the cache instead. */
    default long overflowClears() {
        return 0;
    }

    /** Results that were not cached, because they had more than 1,000 tags and dependencies. */
    default long dependencyOverflows() {
        return 0;
    }

    /** Calls whose method threw, and that got the last value instead. */
    default long staleAnswers() {
        return 0;
    }

    /** Puts, evicts and clears that this instance made. */
    long invalidationsSent();

    /** Puts, evicts and clears of other instances that this instance read in the log. */
    long invalidationsReceived();

    /** The near copies held now. */
    long size();

    /** The encoded size in bytes of the near copies held now. For shared objects it is an estimate. */
    long memoryBytes();

    /** Near copies dropped to make room. */
    long evictions();

    /** Near copies dropped for their age or idleness. */
    long expirations();

    /** Near copies that the audit compared with the cluster. */
    long auditedEntries();

    /** Near copies that the audit found stale, and dropped. */
    long staleEntries();

    /** How far the preloader is. */
    PreloadState preloadState();

    /** Near copies that the preloader fetched. */
    long preloadedEntries();

    /** How far the preloader is. */
    enum PreloadState {
        /** It is not enabled. */
        DISABLED,
        /** It is fetching, or waiting for the cluster. */
        LOADING,
        /** It has fetched what there was. */
        DONE,
        /** Its file could not be used. */
        FAILED
    }
}
