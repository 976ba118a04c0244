package io.nearcache.internal.near;

import java.util.Arrays;

/**
 * Tells whether a key was invalidated since a stamp was taken. A stamp is the number of invalidations so far, and the hash
 * codes of the latest are remembered. A stamp from before those is void, as is one whose key shares a hash code with one
 * of them: that only costs a miss. The store's lock guards all but {@link #current()}.
 */
final class Stamps {

    static final int REMEMBERED = 4096;

    /** Tells the hash codes that count only for copies of shared entries from the others. */
    private static final int SHARED_ONLY = 0x9E3779B9;

    private int[] hashes = {};
    private long oldestValid;
    private long oldestValidForShared;
    private volatile long current;

    long current() {
        return current;
    }

    boolean isValid(long stamp, int hash) {
        long end = current;
        if (stamp < oldestValid || end - stamp > REMEMBERED) {
            return false;
        }
        for (long i = stamp; i < end; i++) {
            if (hashes[indexOf(i)] == hash) {
                return false;
            }
        }
        return true;
    }

    boolean isValidForShared(long stamp, int hash) {
        return stamp >= oldestValidForShared && isValid(stamp, hash) && isValid(stamp, hash ^ SHARED_ONLY);
    }

    void voidShared(int hash) {
        voidFor(hash ^ SHARED_ONLY);
    }

    void voidAllShared() {
        voidShared(0);
        oldestValidForShared = current;
    }

    void voidFor(int hash) {
        long next = current;
        int index = indexOf(next);
        if (index == hashes.length) {
            hashes = Arrays.copyOf(hashes, Math.max(16, 2 * index));
        }
        hashes[index] = hash;
        current = next + 1;
    }

    void voidAll() {
        oldestValid = current + 1;
        current = oldestValid;
    }

    private int indexOf(long invalidation) {
        return (int) ((invalidation - oldestValid) % REMEMBERED);
    }
}
