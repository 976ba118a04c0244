package io.nearcache.internal.diagnosis;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Forty bits for each of the keys that were last seen, in a table of fixed size that all caches share. It holds no key, takes no
 * lock, and may forget any of them.
 */
final class Sightings {

    static final long UNKNOWN = -1;

    private static final int WAYS = 4;
    private static final int STATE_BITS = 40;

    private final AtomicLongArray slots;

    /** Takes a power of two. */
    Sightings(int size) {
        this.slots = new AtomicLongArray(size);
    }

    long get(long hash) {
        for (int way = 0; way < WAYS; way++) {
            long slot = slots.get(indexOf(hash, way));
            if (slot >>> STATE_BITS == fingerprintOf(hash)) {
                return slot & ((1L << STATE_BITS) - 1);
            }
        }
        return UNKNOWN;
    }

    void put(long hash, long state) {
        int index = indexOf(hash, (int) fingerprintOf(hash) >>> 1);
        // Slots are never emptied, so a key that is there comes before the first empty one.
        for (int way = 0; way < WAYS; way++) {
            long slot = slots.get(indexOf(hash, way));
            if (slot == 0 || slot >>> STATE_BITS == fingerprintOf(hash)) {
                index = indexOf(hash, way);
                break;
            }
        }
        slots.lazySet(index, fingerprintOf(hash) << STATE_BITS | state);
    }

    private int indexOf(long hash, int way) {
        return ((int) hash * WAYS + way % WAYS) & (slots.length() - 1);
    }

    private static long fingerprintOf(long hash) {
        return hash >>> STATE_BITS | 1;
    }
}
