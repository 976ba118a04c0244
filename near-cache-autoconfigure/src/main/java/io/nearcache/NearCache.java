package io.nearcache;

import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * A {@link Cache} with a tier in process memory in front of one in the cluster. This interface is not meant to be
 * implemented by applications, and may gain methods.
 */
public interface NearCache extends Cache {

    /**
     * Returns the values of several keys, in their order, with at most one call of the loader. The loader gets the keys
     * that neither tier holds. A key that it leaves out is neither cached nor returned; one that it maps to {@code null}
     * is both. As with {@code @Cacheable}, a write made while the loader runs wins over what it loaded.
     */
    <K, V extends @Nullable Object> Map<K, V> getAll(
            Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, ? extends V>> bulkLoader);

    /** Stores a value with a lifetime of its own, in place of the cache's. With zero or less, it only evicts. */
    void put(Object key, @Nullable Object value, Duration timeToLive);

    /** Stores values, in about the time of one put. */
    void putAll(Map<?, ? extends @Nullable Object> values);

    /** Evicts keys, in about the time of one evict. */
    void evictAll(Collection<?> keys);

    /**
     * Evicts the keys whose text matches a pattern, in which {@code *} stands for any text. The text of a key with several
     * parts is those parts, joined by commas. It scans the cache, which a tag does not. It reaches the keys of all
     * {@linkplain NearCacheScope tenants}, as {@link #clear} does.
     *
     * @throws IllegalArgumentException if the pattern has more than 1,000 characters
     */
    void evictMatching(String pattern);

    /**
     * Returns a {@code ConcurrentMap<Object, Object>} view of the entries of the calling thread's tenant. Its size and its iterators
     * scan the cluster. It equals only itself.
     */
    @Override
    Object getNativeCache();

    /** Tells whether a read of this key would now be served from process memory. It counts as no read. */
    boolean hasNearCopy(Object key);

    /** Drops the near copies of this instance alone. The shared entries stay. */
    void dropNearCopies();

    /** Returns the name of the Hazelcast map that holds the shared entries. */
    String getMapName();

    /** Returns the settings in force. */
    NearCacheSettings getSettings();

    /** Returns a live view of the counts of this instance. */
    NearCacheStatistics getStatistics();
}
