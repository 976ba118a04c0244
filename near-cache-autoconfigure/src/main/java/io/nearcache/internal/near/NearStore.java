package io.nearcache.internal.near;

import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The near copies of one cache. All times are readings of the caller's nanosecond clock. A <em>provisional</em> copy was
 * loaded without the cluster; its own short life keeps it fresh enough, so it is served even when the log is not trusted.
 * A <em>local</em> copy has a local key or value, and so no shared entry behind it.
 */
public interface NearStore extends AutoCloseable {

    /** The hit path: looks a key up as the application wrote it. It finds only keys that have a direct form, and no copy that is due. */
    @Nullable
    Hit getDirect(Object key, long now, boolean trusted);

    /** Looks any key up. The copy may be due for a refresh, or {@linkplain Guard#hasExpired expired}. */
    @Nullable
    Hit get(Key key, long now, boolean trusted);

    /** Tells whether the key has a copy that may be served, without counting as a use. */
    boolean contains(Key key, long now, boolean trusted);

    /** Tells whether the key has a copy with no shared entry behind it. */
    boolean containsLocal(Key key);

    /** Returns when the key's copy expires, which is now if it has none. */
    long expiresAt(Key key, long now);

    /** Keeps a copy if a test passes. No invalidation comes between the two. */
    boolean install(
            Key key,
            BooleanSupplier unwritten,
            Value value,
            @Nullable Guard guard,
            long now,
            long expiresAt,
            boolean provisional);

    /** Drops the copy of a key, or those of all local keys with an outline. */
    void invalidate(Key key);

    /** Drops the copies of the keys that pass a test. */
    void invalidateAll(Predicate<Key> test);

    /** Drops all copies. */
    void clear();

    /** As {@link #invalidate}, for news of the map, which says nothing of a local copy. */
    void invalidateShared(Key key);

    /** As {@link #clear}, for news of the map. */
    void clearShared();

    /** Drops expired copies. It is called every second, and costs next to nothing while none is due. */
    void sweep(long now);

    /** Visits the keys of all copies of shared entries, in bounded memory. */
    void forEachKey(Consumer<Key> visitor);

    /** Returns the keys of all copies, local ones too, as they are needed. */
    Stream<Key> keys();

    /** Returns what is held for a key, even if it is no longer served. It counts as no use. */
    @Nullable
    Held describe(Key key, long now, boolean trusted);

    /** Picks up to this many live copies that are neither provisional nor local, so that repeated calls reach all of them. */
    List<Sample> sample(int count, long now);

    long size();

    long memoryBytes();

    long evictions();

    long expirations();

    /** Drops all copies, gives their memory back, and refuses later installs. */
    @Override
    void close();

    /** One near copy without its value. Only one with a guard knows its age. */
    record Held(
            boolean served,
            boolean local,
            boolean provisional,
            Duration expiresIn,
            @Nullable Guard guard) {

        public @Nullable Duration age() {
            return guard == null ? null : guard.provenance().age();
        }

        public List<String> tags() {
            return Hit.of(null, guard).tags();
        }

        public List<String> endedTags() {
            return guard == null
                    ? List.of()
                    : guard.tags().stream().filter(Tag::hasEnded).map(Tag::name).toList();
        }
    }

    /** One near copy, for the audit. */
    interface Sample {

        Key key();

        Author author();

        List<String> tags();

        /** Tells whether the copy was made from this payload, as far as a checksum shows. */
        boolean matches(byte[] payload);

        /** Drops this very copy, and tells whether it was still held and live. */
        boolean drop(long now);
    }
}
