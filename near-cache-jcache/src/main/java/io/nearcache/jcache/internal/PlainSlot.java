package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.remote.entry.EntryState;
import org.jspecify.annotations.Nullable;

/** A key with an entry of its own, which is the one that Spring's cache of the same name uses. */
record PlainSlot(AtomicPath path, EntryState state) implements Slot {

    @Override
    public boolean isLive() {
        return state.isLive();
    }

    @Override
    public boolean isExpired() {
        return state.isExpired();
    }

    @Override
    public long expiresAt() {
        return state.expiresAt();
    }

    @Override
    public Object value() {
        Object value = path.valueOf(state).object();
        if (value == null) {
            throw new UnreadableException("It is a null that Spring has cached", null);
        }
        return value;
    }

    @Override
    public @Nullable Object storedKey() {
        return path.keyOf(state);
    }

    @Override
    public boolean set(Value value, long expiresAt) {
        return path.replace(state, value, expiresAt);
    }

    @Override
    public boolean setExpiry(long expiresAt) {
        return path.setExpiry(state, expiresAt);
    }

    @Override
    public boolean remove() {
        return path.remove(state);
    }
}
