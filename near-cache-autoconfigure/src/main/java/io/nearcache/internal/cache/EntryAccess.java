package io.nearcache.internal.cache;

import io.nearcache.NearCache;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a load, for a caller that cannot hand the cache a function: the HTTP filter. They keep the promises of
 * the cache, never throw for a fault of the cluster, and ignore transactions. Each lifetime given here is cut to the
 * remote time-to-live of the cache.
 */
public interface EntryAccess {

    /** Returns the steps of a cache that the manager gave out. */
    static EntryAccess of(NearCache cache) {
        return (EntryAccess) cache.getNativeCache();
    }

    /**
     * Reads as {@code sync = true} does: finds a value, waits for the caller that is loading one, or makes this caller
     * the only loader in the cluster until it stores or closes.
     */
    Claim claim(Object key);

    /**
     * Reads the shared entry, past the near tier, and never waits. The entry stays readable for others. A store replaces
     * it only if it is still the same, and then drops the near copies of other instances.
     */
    Claim claimUpdate(Object key);

    /** Stores a value under a key that never gets another one, in one call that is not logged. Tells whether it did. */
    boolean putConstant(Object key, Object value, Duration lifetime);

    /** Removes, in the background and unlogged, what {@link #putConstant} stored. In an outage it is left to expire. */
    void removeConstants(Iterable<?> keys);

    /** What was found for a key, and the right to store a value unless a write comes first. */
    interface Claim extends AutoCloseable {

        /** Returns the value found, or {@code null}. After a {@link #claim} that found one, a store does nothing. */
        @Nullable
        Object value();

        /** Stores a value, at most once, and tells whether it reached the cluster. In an outage it is kept near. */
        boolean store(Object value, Duration lifetime);

        /** Lets waiting callers go on, if nothing was stored. It may be called on any thread, and more than once. */
        @Override
        void close();
    }
}
