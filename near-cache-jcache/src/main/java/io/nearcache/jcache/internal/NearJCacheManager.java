package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import io.nearcache.NearCacheManager;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/** The JCache caches of one instance. Their entries are the cluster's, and their configurations this instance's own. */
public final class NearJCacheManager implements CacheManager {

    private final CachingProvider provider;
    private final URI uri;
    private final ClassLoader classLoader;
    private final Properties properties;
    private final Host host;
    private final Consumer<CacheManager> whenClosed;
    private final Map<String, NearJCache<?, ?>> caches = new ConcurrentHashMap<>();

    /** Also the closed ones, whose entries can still be destroyed. Guarded by this. */
    private final Set<String> created = new HashSet<>();

    private volatile boolean closed;

    public NearJCacheManager(
            CachingProvider provider,
            URI uri,
            ClassLoader classLoader,
            Properties properties,
            Host host,
            Consumer<CacheManager> whenClosed) {
        this.provider = provider;
        this.uri = uri;
        this.classLoader = classLoader;
        this.properties = properties;
        this.host = host;
        this.whenClosed = whenClosed;
    }

    @Override
    public CachingProvider getCachingProvider() {
        return provider;
    }

    @Override
    public URI getURI() {
        return uri;
    }

    @Override
    public ClassLoader getClassLoader() {
        return classLoader;
    }

    @Override
    public Properties getProperties() {
        return properties;
    }

    @Override
    public synchronized <K, V, C extends Configuration<K, V>> Cache<K, V> createCache(String name, C configuration) {
        requireName(name);
        MutableConfiguration<K, V> own = copyOf(requireNonNull(configuration, "The configuration is null"));
        if (caches.containsKey(name)) {
            throw new CacheException("The cache '" + name + "' exists already. Use getCache");
        }
        host.inherit(name, configuration);
        var cache = new NearJCache<>(this, name, own, host);
        caches.put(name, cache);
        created.add(name);
        return cache;
    }

    @Override
    public <K, V> @Nullable Cache<K, V> getCache(String name, Class<K> keyType, Class<V> valueType) {
        NearJCache<K, V> cache = find(name);
        requireNonNull(keyType, "The key type is null");
        requireNonNull(valueType, "The value type is null");
        Configuration<K, V> actual = cache == null ? null : cache.snapshot();
        if (actual != null && (actual.getKeyType() != keyType || actual.getValueType() != valueType)) {
            throw new ClassCastException("The cache '" + name + "' maps "
                    + actual.getKeyType().getName() + " to "
                    + actual.getValueType().getName() + ", not " + keyType.getName() + " to " + valueType.getName());
        }
        return cache;
    }

    @Override
    public <K, V> @Nullable Cache<K, V> getCache(String name) {
        return find(name);
    }

    @Override
    public Iterable<String> getCacheNames() {
        requireOpen();
        return caches.keySet().stream().sorted().toList();
    }

    /** Removes the entries for all instances, and closes the cache on this one. */
    @Override
    public synchronized void destroyCache(String name) {
        NearJCache<?, ?> cache = find(name);
        if (cache != null) {
            cache.close();
        }
        if (created.remove(name)) {
            new SlotStore(host.engine(name)).clear();
        }
    }

    @Override
    public void enableManagement(String name, boolean enabled) {
        NearJCache<?, ?> cache = find(name);
        if (cache != null) {
            cache.enableManagement(enabled);
        }
    }

    @Override
    public void enableStatistics(String name, boolean enabled) {
        NearJCache<?, ?> cache = find(name);
        if (cache != null) {
            cache.enableStatistics(enabled);
        }
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            whenClosed.accept(this);
            List.copyOf(caches.values()).forEach(Cache::close);
            host.close();
        }
    }

    @Override
    public boolean isClosed() {
        return closed;
    }

    @Override
    public synchronized <T> T unwrap(Class<T> type) {
        if (type == NearCacheManager.class) {
            requireOpen();
            return type.cast(host.manager());
        }
        return Unwrapping.first(type, this);
    }

    void forget(NearJCache<?, ?> cache) {
        caches.remove(cache.getName(), cache);
    }

    @SuppressWarnings("unchecked") // JCache leaves the types to the caller.
    private <K, V> @Nullable NearJCache<K, V> find(String name) {
        requireName(name);
        return (NearJCache<K, V>) caches.get(name);
    }

    private static <K, V> MutableConfiguration<K, V> copyOf(Configuration<K, V> configuration) {
        return configuration instanceof CompleteConfiguration<K, V> complete
                ? new MutableConfiguration<>(complete)
                : new MutableConfiguration<K, V>()
                        .setTypes(configuration.getKeyType(), configuration.getValueType())
                        .setStoreByValue(configuration.isStoreByValue());
    }

    private void requireName(String name) {
        requireOpen();
        requireNonNull(name, "The name of the cache is null");
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("The cache manager is closed");
        }
    }
}
