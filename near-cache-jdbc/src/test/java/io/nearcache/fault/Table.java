package io.nearcache.fault;

import java.util.Random;

/** A range of keys that is cached in one way. No two tables share a key. */
enum Table {
    PLAIN(0, 4_096, 50),
    STRICT(4_096, 128, 13),
    /** The even keys are in the strict cache and the odd ones in a cache that refreshes, so each tag spans both. */
    TAGGED(4_224, 64, 14),
    /** Its methods give large values, give results that cannot be cached, or throw. */
    AWKWARD(4_288, 4, 1),
    /** Its results are built from those of a second cache, and each write evicts both. */
    NESTED(4_292, 8, 6),
    /** Its rows are entities in a region of Hibernate's second-level cache, and the results of cached queries. */
    REGION(4_300, 256, 6),

    /** Its results read SQL, and its writes are SQL with no evict. The even keys are in a strict cache. */
    SQL(4_556, 128, 6),

    /** Its results track those of a second cache, and each write evicts only that. The even keys are in strict caches. */
    TRACKING(4_684, 16, 4);

    static final int KEYS = TRACKING.first + TRACKING.size;
    static final int KEYS_A_TAG = 4;
    static final String STRICT_CACHE = "strict";
    static final String REFRESHED_CACHE = "refreshed";
    static final String TRACKED_CACHE = "tracked";

    private static final int[] KEY_RANGES = {4, 128, Integer.MAX_VALUE};

    final int first;
    final int size;
    private final int percentOfCalls;

    Table(int first, int size, int percentOfCalls) {
        this.first = first;
        this.size = size;
        this.percentOfCalls = percentOfCalls;
    }

    static Table of(int key) {
        for (Table table : values()) {
            if (key < table.first + table.size) {
                return table;
            }
        }
        throw new IllegalArgumentException("No table has the key " + key);
    }

    static Table atRandom(Random random) {
        int dice = random.nextInt(100);
        for (Table table : values()) {
            dice -= table.percentOfCalls;
            if (dice < 0) {
                return table;
            }
        }
        throw new IllegalStateException("The shares of the tables add up to less than 100");
    }

    static String cacheOf(int key) {
        return switch (of(key)) {
            case PLAIN -> "plain";
            case STRICT -> STRICT_CACHE;
            case TAGGED -> key % 2 == 0 ? STRICT_CACHE : REFRESHED_CACHE;
            case AWKWARD -> "awkward";
            case NESTED -> "outer";
            case REGION -> Sessions.Cached.class.getName();
            case SQL, TRACKING -> (key % 2 == 0 ? STRICT_CACHE + "-" : "") + TRACKED_CACHE;
        };
    }

    static boolean isStrict(int key) {
        return cacheOf(key).startsWith(STRICT_CACHE);
    }

    /** Returns the cache that a tracking result reads. */
    static String sourceOf(int key) {
        return (isStrict(key) ? STRICT_CACHE + "-" : "") + "source";
    }

    static String tagOf(int key) {
        return "group:" + key / KEYS_A_TAG;
    }

    /**
     * A third of the keys are a few hot ones, where loads and writes race. In the large table, another third are used so
     * seldom that a near copy sits through an outage untouched, and is still there to be seen if it has gone stale.
     */
    int keyAtRandom(Random random) {
        return first + random.nextInt(Math.min(size, KEY_RANGES[random.nextInt(KEY_RANGES.length)]));
    }
}
