package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import org.jspecify.annotations.Nullable;

/** Decides what the copies of one store hold, and turns that back into values. */
final class Format {

    private final InMemoryFormat format;
    private final Values values;
    private final @Nullable NativeShare share;

    Format(InMemoryFormat format, Values values, @Nullable NativeShare share) {
        this.format = format;
        this.values = values;
        this.share = share;
    }

    /** Tells whether a value is kept as bytes, and not as an object that all callers share. */
    boolean encodes(Value value) {
        return !value.isLocal()
                && switch (format) {
                    case OBJECT -> false;
                    case AUTO -> !value.immutable();
                    case BINARY, NATIVE -> value.object() != null;
                };
    }

    /** Returns the content of an encoded copy, or null if there is no room. It may evict, so no lock may be held. */
    @Nullable
    Object keep(Value value) {
        byte[] payload = values.strip(value);
        return share == null ? payload : share.keep(payload);
    }

    /** Returns a new instance from an encoded copy, or null if another thread has just removed the copy. */
    @Nullable
    Hit decode(Copy copy) {
        byte[] payload = copy.get() instanceof NativeBytes bytes ? bytes.read() : (byte[]) copy.get();
        return payload == null ? null : Hit.of(values.copy(payload), copy.guard());
    }

    /** Gives up content that {@link #keep} returned. */
    void release(@Nullable Object content) {
        if (content instanceof NativeBytes bytes) {
            bytes.release();
        }
    }

    /** Returns the size of content that {@link #keep} returned. */
    long sizeOf(@Nullable Object content) {
        if (content instanceof byte[] payload) {
            return payload.length;
        }
        return content instanceof NativeBytes bytes ? bytes.footprint() : 0;
    }

    boolean isNative() {
        return share != null;
    }

    /** Returns idle native memory to the system. */
    void trim() {
        if (share != null) {
            share.trim();
        }
    }

    void close() {
        if (share != null) {
            share.close();
        }
    }
}
