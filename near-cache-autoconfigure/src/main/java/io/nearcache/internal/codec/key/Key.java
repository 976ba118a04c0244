package io.nearcache.internal.codec.key;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A cache key in its canonical form. Two are equal when their bytes are, and, if they are local, the parts that the bytes
 * leave out.
 */
public final class Key {

    private final byte[] bytes;
    private final int hash;
    private final @Nullable Object direct;
    private final @Nullable OpaqueParts opaque;

    Key(byte[] bytes, @Nullable Object direct) {
        this(bytes, direct, null);
    }

    Key(byte[] bytes, @Nullable Object direct, @Nullable OpaqueParts opaque) {
        this.bytes = bytes;
        this.hash = Arrays.hashCode(bytes) + Objects.hashCode(opaque);
        this.direct = direct;
        this.opaque = opaque;
    }

    /** Returns the bytes, which nobody may change. Those of a local key are its outline. */
    public byte[] bytes() {
        return bytes;
    }

    /** Returns the key as the application wrote it, if it is immutable and can be rebuilt from the bytes. */
    public @Nullable Object direct() {
        return direct;
    }

    /** Returns the tenant whose key this is. It is no part of the {@linkplain #direct direct} form. */
    public @Nullable String scope() {
        return KeyFormat.scopeOf(bytes);
    }

    Key inScope(@Nullable String scope) {
        return new Key(KeyFormat.inScope(bytes, scope), direct, opaque == null ? null : opaque.inScope(scope));
    }

    /** Tells whether some part has no stable form, so that the bytes must not name a shared entry. */
    public boolean isLocal() {
        return KeyFormat.isOutline(bytes);
    }

    /** Tells whether this stands for all local keys that have its bytes. */
    public boolean isOutline() {
        return opaque == null && isLocal();
    }

    /** Returns the key that has these bytes and nothing else. Local keys that could be equal have one outline. */
    public Key outline() {
        return opaque == null ? this : new Key(bytes, null);
    }

    /**
     * Returns the other keys whose writes reach this one, which only a local key has: its outline, and its <em>twin</em>. That is the
     * key of an equal object that is made of {@linkplain StandIns ordinary classes}.
     */
    public List<Key> aliases() {
        if (opaque == null) {
            return List.of();
        }
        Key twin = opaque.twin();
        return twin == null
                ? List.of(outline())
                : Stream.of(outline(), twin, twin.outline()).distinct().toList();
    }

    /** Returns those of the {@link #aliases} that a write of this key has to evict, since an equal object may be held under them. */
    public List<Key> equivalents() {
        if (opaque == null) {
            return List.of();
        }
        Stream<Key> outline = Stream.ofNullable(opaque.isIncomparable() ? outline() : null);
        return Stream.concat(outline, Stream.ofNullable(opaque.twin())).toList();
    }

    /** Tells whether a weakly held part was collected, so that no other key will equal this one again. */
    public boolean isGone() {
        return opaque != null && opaque.isGone();
    }

    /** Returns why the key is local, or {@code null} if it is not or is only an outline. */
    public @Nullable Locality whyLocal() {
        return opaque == null ? null : opaque.locality();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key key
                && hash == key.hash
                && Arrays.equals(bytes, key.bytes)
                && Objects.equals(opaque, key.opaque);
    }

    @Override
    public int hashCode() {
        return hash;
    }
}
