package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.remote.entry.EntryState;
import org.jspecify.annotations.Nullable;

/** What a key had when it was read. Each change tells whether that still held, and does nothing otherwise. */
interface Slot {

    /** Returns the engine's entry that this is, or is in. */
    EntryState state();

    boolean isLive();

    boolean isExpired();

    long expiresAt();

    /** Returns a new instance of the live or expired value, or throws {@link UnreadableException}. */
    Object value();

    /** Returns the key as it was stored, if it can be rebuilt, or throws {@link UnreadableException}. */
    @Nullable
    Object storedKey();

    boolean set(Value value, long expiresAt);

    boolean setExpiry(long expiresAt);

    boolean remove();

    default @Nullable Object valueIfReadable() {
        try {
            return value();
        } catch (UnreadableException e) {
            return null;
        }
    }

    default @Nullable Object keyIfReadable() {
        try {
            return storedKey();
        } catch (UnreadableException e) {
            return null;
        }
    }
}
