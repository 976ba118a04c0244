package io.nearcache.internal.remote;

import org.jspecify.annotations.Nullable;

/** Says that a key of a cache was written. Without a key it means the whole cache, and without a cache all of them. */
@SuppressWarnings("ArrayRecordComponent") // Notices are never compared, and nobody changes the bytes of a key.
public record Notice(@Nullable String cache, byte @Nullable [] key) {

    public static final Notice ALL_CACHES = new Notice(null, null);

    /** Returns the bytes that this takes in a record. */
    public int size() {
        return 1
                + (cache == null ? 0 : Integer.BYTES + Character.BYTES * cache.length())
                + (key == null ? 0 : Integer.BYTES + key.length);
    }
}
