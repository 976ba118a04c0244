package io.nearcache.benchmarks.subject;

/** One way in which a cache differs from its defaults. A subject that has no such setting ignores it. */
public enum CacheVariant {
    DEFAULT,
    TTL,
    BINARY,
    NATIVE,
    LRU,
    LFU,
    RANDOM,
    REMOTE_ONLY,
    STRICT,
    /** The default settings, with entries that {@link TaggedOrders} has loaded. */
    TAGGED,

    /** With {@code track-reads}, and entries that {@link TrackedOrders} has built from one other, or from a hundred. */
    TRACKED_ONE,
    TRACKED_HUNDRED
}
