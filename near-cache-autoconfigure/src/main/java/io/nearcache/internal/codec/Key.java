package io.nearcache.internal.codec;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A cache key in its canonical form. Two are equal when their bytes are. */
public final class Key {

    private final byte[] bytes;
    private final int hash;
    private final @Nullable Object direct;

    Key(byte[] bytes, @Nullable Object direct) {
        this.bytes = bytes;
        this.hash = Arrays.hashCode(bytes);
        this.direct = direct;
    }

    /** Returns the bytes, which nobody may change. */
    public byte[] bytes() {
        return bytes;
    }

    /** Returns the key as the application wrote it, if it is immutable and can be rebuilt from the bytes. */
    public @Nullable Object direct() {
        return direct;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key key && hash == key.hash && Arrays.equals(bytes, key.bytes);
    }

    @Override
    public int hashCode() {
        return hash;
    }
}
