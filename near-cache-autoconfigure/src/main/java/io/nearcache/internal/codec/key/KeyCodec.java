package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.UncacheableException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;

/**
 * Gives equal keys, and only those, equal bytes on every JVM. A key for which that cannot be shown is local.
 *
 * <p>Whether a key is direct follows from its bytes alone, in {@link #encode} as in {@link #decode}. So an invalidation,
 * which arrives as bytes, always finds the near entry.
 */
public final class KeyCodec {

    /** The size in bytes of the largest key. */
    public static final int MAX_BYTES = 64 * 1024;

    private final KeyClasses classes = new KeyClasses();

    /** Tells, from classes alone and without allocating, whether a key may have a {@link Key#direct()} form. */
    public static boolean mayBeDirect(Object key) {
        return isCommonScalar(key) || key instanceof SimpleKey || isOtherDirectClass(key);
    }

    static boolean isCommonScalar(Object key) {
        return key instanceof String || key instanceof Long || key instanceof Integer;
    }

    private static boolean isOtherDirectClass(Object key) {
        if (key instanceof Enum<?>) {
            return true;
        }
        if (key instanceof ScopedKey scoped) {
            return mayBeDirect(scoped.key());
        }
        if (key instanceof Record fields) {
            return DirectRecords.mayBeDirect(fields);
        }
        return KeyScalar.isDirect(key.getClass());
    }

    /**
     * Returns the canonical form of a key, which is local if some part has no stable form.
     *
     * @throws UncacheableException if it is past a limit, or a collection in it throws when it is read
     */
    public Key encode(Object key) {
        if (key instanceof ScopedKey scoped) {
            return inScope(encode(scoped.key()), scoped.scope());
        }
        if (key instanceof EncodedKey encoded) {
            return encoded.key();
        }
        Key written = KeyWriter.write(key, classes);
        byte[] bytes = written.bytes();
        Object rebuilt = isCommonScalar(key) ? null : KeyReader.direct(bytes, classes);
        if (rebuilt == null) {
            return written;
        }
        return new Key(bytes, rebuilt.equals(key) ? key : rebuilt);
    }

    /**
     * Returns the same key for a tenant, or for none.
     *
     * @throws UncacheableException if the tenant's name takes it past the limit
     */
    public Key inScope(Key key, @Nullable String scope) {
        Key scoped = Objects.equals(key.scope(), scope) ? key : key.inScope(scope);
        if (scope != null && scoped.bytes().length > MAX_BYTES) {
            throw new UncacheableException(
                    "With its tenant, it is larger than " + MAX_BYTES + " bytes. Use an id or a digest as the key",
                    true,
                    null);
        }
        return scoped;
    }

    /** Returns the key that has these bytes, as {@link #encode} gave it. It accepts any bytes. */
    public Key decode(byte[] bytes) {
        return new Key(bytes, KeyReader.direct(KeyFormat.inScope(bytes, null), classes));
    }

    /** Returns what {@link #encode} turns into the same key with no tenant: the application's own, if that can be rebuilt. */
    public Object toObject(Key key) {
        return key.direct() != null ? key.direct() : new EncodedKey(inScope(key, null), text(key));
    }

    /** Returns the text that key patterns are matched against, which leaves out the tenant. It accepts any key. */
    public String text(Key key) {
        return key.direct() instanceof String text ? text : KeyReader.text(KeyFormat.inScope(key.bytes(), null));
    }
}
