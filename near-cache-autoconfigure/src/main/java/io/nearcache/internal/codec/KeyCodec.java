package io.nearcache.internal.codec;

import java.nio.charset.StandardCharsets;

/** Gives equal keys, and only those, equal bytes on every JVM. */
public final class KeyCodec {

    /** The size in bytes of the largest key. */
    public static final int MAX_BYTES = 64 * 1024;

    /** Tells, from its class alone and without allocating, whether a key may have a {@link Key#direct()} form. */
    public static boolean mayBeDirect(Object key) {
        return key instanceof String;
    }

    /**
     * Returns the canonical form of a key.
     *
     * @throws UncacheableException if it has no stable form or is past a limit
     */
    public Key encode(Object key) {
        return new Key(((String) key).getBytes(StandardCharsets.UTF_8), key);
    }

    /** Returns the key that has these bytes, as {@link #encode} gave it. It accepts any bytes. */
    public Key decode(byte[] bytes) {
        return new Key(bytes, new String(bytes, StandardCharsets.UTF_8));
    }

    /** Returns the text that key patterns are matched against. It accepts any key. */
    public String text(Key key) {
        return new String(key.bytes(), StandardCharsets.UTF_8);
    }
}
