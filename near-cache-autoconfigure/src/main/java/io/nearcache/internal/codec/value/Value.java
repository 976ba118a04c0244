package io.nearcache.internal.codec.value;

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

    static Value local(Object object, boolean immutable) {
        return new Value(object, NULL.payload, immutable);
    }

    /** Tells whether it has no bytes, so that it can only be kept by reference, and only in this process. */
    public boolean isLocal() {
        return object != null && payload.length == 0;
    }

    /** Returns the instance that was encoded or decoded, or its plain copy if it was tied to a Hibernate session. */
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
