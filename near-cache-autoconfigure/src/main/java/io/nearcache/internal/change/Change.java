package io.nearcache.internal.change;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.util.PatternMatchUtils;

/** One write of a cache. Two are the same write only if they are the same object, since a later one may equal an earlier. */
public sealed interface Change {

    /** Tells whether it ends the value that a key had. */
    boolean reaches(Key other);

    /** Returns what is left of it without a value, which is safe to deliver at any later time. */
    default Change asRemoval() {
        return this;
    }

    /** A put or an evict. */
    sealed interface OfKey extends Change {

        Key key();

        @Override
        default boolean reaches(Key other) {
            return key().equals(other) || other.aliases().contains(key());
        }
    }

    /**
     * A new value. Its times are readings of {@link System#nanoTime()}.
     *
     * @param readSince when the work that gave the value began, if that is known. A write since then turns it into an evict
     * @param checkedUntil the time until which its key is known not to have been written, if that is later
     */
    record Put(
            Key key,
            Value value,
            Terms terms,
            long madeAt,
            @Nullable Long readSince,
            @Nullable Long checkedUntil) implements OfKey {

        public Put(Key key, Value value) {
            this(key, value, Terms.DEFAULT, System.nanoTime(), null, null);
        }

        public Put on(Terms other) {
            return new Put(key, value, other, madeAt, readSince, checkedUntil);
        }

        /** Returns the put with a time for {@link #readSince}, unless it has an earlier one. */
        public Put since(long time) {
            return readSince != null && readSince - time < 0 ? this : new Put(key, value, terms, madeAt, time, null);
        }

        /** Tells whether a lifetime of its own has passed before it is even stored. */
        public boolean hasExpired() {
            Duration lifetime = terms.lifetime();
            return lifetime != null
                    && Duration.ofNanos(System.nanoTime() - madeAt).compareTo(lifetime) >= 0;
        }

        /** Tells whether it leaves an entry, and not just a copy on this instance. */
        public boolean isShared() {
            return !key.isLocal() && !value.isLocal();
        }

        @Override
        public Change asRemoval() {
            return new Evict(key);
        }
    }

    record Evict(Key key) implements OfKey {}

    record Clear() implements Change {

        @Override
        public boolean reaches(Key other) {
            return true;
        }
    }

    /** An evict of the keys whose text matches a pattern. A local key has only part of a text, so it always matches. */
    record Matching(List<String> patterns, KeyCodec keys) implements Change {

        public static final int MAX_PATTERN_LENGTH = 1000;

        @Override
        public boolean reaches(Key other) {
            if (other.isLocal()) {
                return true;
            }
            String text = keys.text(other);
            return patterns.stream().anyMatch(pattern -> PatternMatchUtils.simpleMatch(pattern, text));
        }
    }
}
