package io.nearcache.jcache.internal;

import javax.cache.Cache;

/** An entry, as an iterator returns it and a writer gets it. */
public record JCacheEntry<K, V>(K key, V value) implements Cache.Entry<K, V> {

    @Override
    public K getKey() {
        return key;
    }

    @Override
    public V getValue() {
        return value;
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return Unwrapping.first(type, this);
    }
}
