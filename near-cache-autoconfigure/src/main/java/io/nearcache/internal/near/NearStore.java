package io.nearcache.internal.near;

import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/**
 * The near copies of one cache. All times are readings of the caller's nanosecond clock. A <em>provisional</em> copy was
 * loaded without the cluster; its own short life keeps it fresh enough, so it is served even when the log is not trusted.
 */
public interface NearStore extends AutoCloseable {

    /** The hit path: looks a key up as the application wrote it. It finds only keys that have a direct form. */
    @Nullable
    ValueWrapper getDirect(Object key, long now, boolean trusted);

    /** Looks any key up. */
    @Nullable
    ValueWrapper get(Key key, long now, boolean trusted);

    /** Tells whether {@link #get} would find the key, without counting as a use. */
    boolean contains(Key key, long now, boolean trusted);

    /** Returns a stamp for {@link #install}, to be taken before the value is fetched or loaded. */
    long stamp(Key key);

    /** Keeps a copy, in one atomic step with checking that no invalidation or clear of the key came since the stamp. */
    boolean install(Key key, long stamp, Value value, long now, long expiresAt, boolean provisional);

    /** Drops the copy of a key, and voids its stamps. */
    void invalidate(Key key);

    /** Drops all copies, and voids all stamps. */
    void clear();

    /** Drops expired copies. It is called every second, and costs next to nothing while none is due. */
    void sweep(long now);

    /** Visits the keys of all copies, in bounded memory. */
    void forEachKey(Consumer<Key> visitor);

    /** Picks up to this many live copies that are not provisional, so that repeated calls reach all of them. */
    List<Sample> sample(int count, long now);

    long size();

    long memoryBytes();

    long evictions();

    long expirations();

    /** Drops all copies, gives their memory back, and refuses later installs. */
    @Override
    void close();

    /** One near copy, for the audit. */
    interface Sample {

        Key key();

        /** Tells whether the copy was made from this payload, as far as a checksum shows. */
        boolean matches(byte[] payload);

        /** Drops this very copy, and tells whether it was still held and live. */
        boolean drop(long now);
    }
}
