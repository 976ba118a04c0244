package io.nearcache.internal.change;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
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

    /** Tells whether it leaves the map alone, as the write of a local key does. */
    default boolean isLocal() {
        return this instanceof OfKey ofKey && ofKey.key().isLocal();
    }

    /** Returns what reaches all that two clears or patterns do. */
    static Change union(Change one, Change other, int maxPatterns) {
        if (!(one instanceof Matching first && other instanceof Matching second)) {
            return new Clear();
        }
        List<String> patterns = Stream.concat(first.patterns.stream(), second.patterns.stream())
                .distinct()
                .toList();
        return patterns.size() > maxPatterns ? new Clear() : new Matching(patterns, second.keys);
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
     * A new value.
     *
     * @param source the caller's own object, which a flush may yet change
     * @param madeAt a reading of {@link System#nanoTime()}
     * @param basis {@code null} if nothing is known of the work behind the value, which then goes over whatever is there
     */
    record Put(
            Key key,
            Value value,
            @Nullable Object source,
            Terms terms,
            long madeAt,
            @Nullable Basis basis) implements OfKey {

        public Put on(Terms other) {
            return new Put(key, value, source, other, madeAt, basis);
        }

        public Put from(Basis other) {
            return new Put(key, value, source, terms, madeAt, other);
        }

        /** Returns the put with a start that is no later than this time. */
        public Put since(long time) {
            return from(basis == null ? Basis.from(time) : basis.since(time));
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
