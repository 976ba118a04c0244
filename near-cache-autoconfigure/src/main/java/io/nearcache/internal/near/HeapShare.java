package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.internal.codec.key.Key;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * One cache's part of the heap budget.
 *
 * <p>Where a part holds only a few copies, no eviction policy can save a hot one from a scan, and some caches get none.
 * So a copy that large displaces others only when its key comes a second time, and may then take from any cache.
 */
final class HeapShare extends Share {

    private static final int FEW_COPIES = 16;
    private static final int REMEMBERED_KEYS = 256;

    /** More than any table needs for a copy, besides its key and content. */
    private static final int BYTES_PER_COPY = 144;

    /** What {@link LocalKeys} needs for a key. */
    private static final int BYTES_PER_LOCAL_KEY = 256;

    private final HeapMemory memory;
    private final Footprint footprint;

    /** Hash codes. Not synchronized: a lost update only makes a key come once more. */
    private int @Nullable [] turnedAway;

    HeapShare(HeapMemory memory, Footprint footprint, Collection<Share> all, NearCacheSettings settings) {
        super(memory, all, settings, memory.budget(), memory.budget());
        this.memory = memory;
        this.footprint = footprint;
    }

    /** Estimates the heap that a key takes in the form in which it is held. */
    long weighKey(Key key, Object held) {
        long bytes = footprint.of(held, key.bytes().length);
        return key.isLocal() ? 2 * bytes + BYTES_PER_LOCAL_KEY : bytes;
    }

    /** Estimates the heap that a copy takes without its key. */
    long weighCopy(@Nullable Object content, int encodedLength) {
        return BYTES_PER_COPY
                + (content instanceof NativeBytes bytes ? bytes.heapBytes() : footprint.of(content, encodedLength));
    }

    /** Books room for a copy, evicting as needed, and tells whether it could. No store's lock may be held. */
    boolean reserve(Key key, long bytes) {
        if (bytes > Integer.MAX_VALUE) {
            return false;
        }
        boolean large = bytes > memory.budget() - memory.used() && bytes > equalPart() / FEW_COPIES;
        if (large && !cameBefore(key)) {
            return false;
        }
        return take(bytes, large, level -> memory.book(bytes) ? this : null) != null;
    }

    private boolean cameBefore(Key key) {
        int[] hashes = turnedAway == null ? new int[REMEMBERED_KEYS] : turnedAway;
        turnedAway = hashes;
        int hash = key.hashCode();
        int slot = Math.floorMod(hash ^ (hash >>> 16), hashes.length);
        boolean known = hashes[slot] == hash;
        hashes[slot] = hash;
        return known;
    }

    void free(long bytes) {
        memory.free(bytes);
        gaveBack(bytes);
    }
}
