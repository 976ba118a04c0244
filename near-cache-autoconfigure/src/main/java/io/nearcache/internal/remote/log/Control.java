package io.nearcache.internal.remote.log;

import java.nio.ByteBuffer;

/**
 * What an operator has set for one cache, over its settings. Of two, the later one holds.
 *
 * @param lifetimeMillis the age at which entries end, or zero for no limit
 * @param changedAt in milliseconds since the epoch
 */
public record Control(boolean bypassed, long lifetimeMillis, long changedAt) {

    public static final Control NONE = new Control(false, 0, 0);

    static final int BYTES = 1 + 2 * Long.BYTES;

    /** Returns the expiry of an entry that was written at a time. */
    public long limit(long writtenAt, long expiresAt) {
        return lifetimeMillis == 0 ? expiresAt : Math.min(expiresAt, writtenAt + lifetimeMillis);
    }

    /** Every instance has to choose the same of two that were made in one millisecond. */
    public Control later(Control other) {
        boolean mine = changedAt != other.changedAt
                ? changedAt > other.changedAt
                : bypassed != other.bypassed ? bypassed : lifetimeMillis >= other.lifetimeMillis;
        return mine ? this : other;
    }

    void write(ByteBuffer body) {
        body.put((byte) (bypassed ? 1 : 0)).putLong(lifetimeMillis).putLong(changedAt);
    }

    static Control read(ByteBuffer body) {
        return new Control(body.get() != 0, body.getLong(), body.getLong());
    }
}
