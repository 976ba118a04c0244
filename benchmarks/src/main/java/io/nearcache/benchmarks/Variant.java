package io.nearcache.benchmarks;

/** One way in which a cache differs from its defaults. A subject that has no such setting ignores it. */
public enum Variant {
    DEFAULT,
    TTL,
    BINARY,
    NATIVE,
    LRU,
    LFU,
    RANDOM,
    REMOTE_ONLY
}
