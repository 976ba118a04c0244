package io.nearcache.internal.remote.entry;

import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.key.Key;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a map held for a key when it was read. A change that is made from it lands only if those bytes are still there. */
public final class EntryState {

    final Key key;
    final @Nullable Object stored;

    /** The envelope of a value other than null, live or expired. */
    final @Nullable Envelope value;

    /** Whether the bytes are a lease that the reader left, and has to end. */
    final boolean ownLease;

    private final long expiresAt;
    private final long readAt;

    EntryState(
            Key key, @Nullable Object stored, @Nullable Envelope value, boolean ownLease, long expiresAt, long readAt) {
        this.key = key;
        this.stored = stored;
        this.value = value;
        this.ownLease = ownLease;
        this.expiresAt = expiresAt;
        this.readAt = readAt;
    }

    public Key key() {
        return key;
    }

    /** Tells whether there is a value that has not expired. It may yet be unreadable here. */
    public boolean isLive() {
        return value != null && expiresAt > readAt;
    }

    /** Tells whether there is a value that has expired, and that the server has yet to reclaim. */
    public boolean isExpired() {
        return value != null && expiresAt <= readAt;
    }

    /** Tells whether somebody has the key to themselves, as the holder of a lock does. */
    public boolean isExclusive() {
        Envelope lease = value == null ? Envelope.decode(stored) : null;
        return lease != null && lease.kind == Envelope.Kind.EXCLUSIVE_LEASE;
    }

    /** Returns the end of the value's life, in milliseconds since the epoch. The largest number means never. */
    public long expiresAt() {
        return expiresAt;
    }

    /** Returns the span of a copy of the value. That knows nothing of tags, so it cannot pass for a tagged method's. */
    public Lifespan spanOfCopy() {
        Lifespan span = Objects.requireNonNull(value).span;
        return Lifespan.until(expiresAt).by(span.tokens() == null ? span.author() : Author.UNKNOWN, span.writtenAt());
    }
}
