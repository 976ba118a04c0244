package io.nearcache.internal.codec;

import org.springframework.cache.interceptor.SimpleKey;

/**
 * Gives equal keys, and only those, equal bytes on every JVM.
 *
 * <p>Whether a key is direct follows from its bytes alone, in {@link #encode} as in {@link #decode}. So an invalidation,
 * which arrives as bytes, always finds the near entry.
 */
public final class KeyCodec {

    /** The size in bytes of the largest key. */
    public static final int MAX_BYTES = 64 * 1024;

    private final KeyClasses classes = new KeyClasses();

    /** Tells, from its class alone and without allocating, whether a key may have a {@link Key#direct()} form. */
    public static boolean mayBeDirect(Object key) {
        return isCommonScalar(key) || key instanceof SimpleKey || isOtherDirectClass(key);
    }

    private static boolean isCommonScalar(Object key) {
        return key instanceof String || key instanceof Long || key instanceof Integer;
    }

    private static boolean isOtherDirectClass(Object key) {
        if (key instanceof Enum<?>) {
            return true;
        }
        if (key instanceof Record) {
            return DirectRecords.includes(key.getClass());
        }
        KeyScalar<?> scalar = KeyScalar.of(key.getClass());
        return scalar != null && scalar.parser() != null;
    }

    /**
     * Returns the canonical form of a key.
     *
     * @throws UncacheableException if it has no stable form or is past a limit
     */
    public Key encode(Object key) {
        byte[] bytes = KeyWriter.write(key, classes);
        if (isCommonScalar(key)) {
            return new Key(bytes, key);
        }
        Object rebuilt = KeyReader.direct(bytes, classes);
        return new Key(bytes, rebuilt != null && rebuilt.equals(key) ? key : rebuilt);
    }

    /** Returns the key that has these bytes, as {@link #encode} gave it. It accepts any bytes. */
    public Key decode(byte[] bytes) {
        return new Key(bytes, KeyReader.direct(bytes, classes));
    }

    /** Returns the text that key patterns are matched against. It accepts any key. */
    public String text(Key key) {
        return key.direct() instanceof String text ? text : KeyReader.text(key.bytes());
    }
}
