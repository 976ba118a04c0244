package io.nearcache.internal.codec;

import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** A value in both of its forms. */
public final class Value {

    /** The cached null, whose payload is empty. */
    public static final Value NULL = new Value(null, new byte[0], true);

    private final @Nullable Object object;
    private final byte[] payload;
    private final boolean immutable;

    Value(@Nullable Object object, byte[] payload, boolean immutable) {
        this.object = object;
        this.payload = payload;
        this.immutable = immutable;
    }

    /** Returns the instance that was encoded or decoded. */
    public @Nullable Object object() {
        return object;
    }

    /** Returns the bytes, which name their codec and class shapes, and which nobody may change. */
    public byte[] payload() {
        return payload;
    }

    /** Tells whether nobody can change the instance or anything that it holds. */
    public boolean immutable() {
        return immutable;
    }

    /** Returns the checksum of a payload. */
    public static int checksum(byte[] payload) {
        CRC32C checksum = new CRC32C();
        checksum.update(payload);
        return (int) checksum.getValue();
    }
}
