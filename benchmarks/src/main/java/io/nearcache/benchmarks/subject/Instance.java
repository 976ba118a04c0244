package io.nearcache.benchmarks.subject;

import io.nearcache.benchmarks.support.Checks;
import java.util.List;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** One application instance of a subject: a cache manager, with a Hazelcast client of its own if it needs one. */
public interface Instance extends AutoCloseable {

    /** The number of keys in one bulk call. */
    int BATCH = 1000;

    Subject subject();

    CacheManager manager();

    Cache cache(String name);

    /** Returns a new service of this class, whose caching annotations work on this instance. */
    default <T> T service(Class<T> type) {
        return PeerServices.create(type, manager());
    }

    /** Stores the value under each key in the shared tier, in bulk and with no invalidation of ours. */
    void seed(String cache, List<?> keys, Payload payload);

    /** Makes near copies of keys that were seeded. */
    void fetch(String cache, List<?> keys, Payload payload);

    /** Waits for any call that the write of this key, and those before it, left to another thread. */
    default void settle(String cache, Object lastKey) {}

    /** Returns how many of these keys have a value in the shared tier. It is for an instance that has not read them. */
    long countShared(String cache, List<?> keys);

    long nearSize(String cache);

    long nearHits(String cache);

    /** Returns the number of reads that the near tier could not answer. */
    long nearMisses(String cache);

    /** Puts each key in both tiers. */
    default void fill(String cache, List<?> keys, Payload payload) {
        seed(cache, keys, payload);
        fetch(cache, keys, payload);
        Checks.equal("near copies of " + subject().label(), keys.size(), nearSize(cache));
    }

    @Override
    void close();
}
