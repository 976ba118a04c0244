package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import io.nearcache.NearCache;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.near.Hit;
import io.nearcache.jcache.internal.Updates.Style;
import java.net.URI;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CompletionListener;
import javax.cache.management.CacheMXBean;
import javax.cache.management.CacheStatisticsMXBean;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;

/** JCache's view of one cache. It checks each call, and says what the call means for an entry. */
public final class NearJCache<K, V> implements Cache<K, V> {

    private final NearJCacheManager manager;
    private final String name;
    private final Engine engine;
    private final NearCache springCache;
    private final MutableConfiguration<K, V> configuration;
    private final Failures failures;
    private final CacheParts<K, V> parts;
    private final ManagementBean statisticsBean;
    private final ManagementBean configurationBean;
    private final AtomicBoolean closed = new AtomicBoolean();

    /** Whether a near copy is all there is to a hit: the cache is open, counts nothing, and moves no expiry. */
    private volatile boolean plainHits;

    NearJCache(NearJCacheManager manager, String name, MutableConfiguration<K, V> configuration, Host host) {
        this.manager = manager;
        this.name = name;
        this.engine = host.engine(name);
        if (engine.isStrict()) {
            throw new IllegalArgumentException(
                    "A JCache cache cannot be strict. Set nearcache.caches[" + name + "].consistency to bounded");
        }
        this.springCache = host.manager().getCache(name);
        this.configuration = configuration;
        this.failures = new Failures(name);
        var threads = new JCacheThreads(manager.getClassLoader());
        this.parts = new CacheParts<>(
                this, configuration, engine, host.manager().getSettings().maxLoadWait(), threads);
        // From here on the listeners know which are registered.
        parts.listeners.configurations().forEach(configuration::removeCacheEntryListenerConfiguration);
        URI uri = manager.getURI();
        this.statisticsBean =
                new ManagementBean(parts.statistics, CacheStatisticsMXBean.class, "CacheStatistics", uri, name);
        this.configurationBean = new ManagementBean(
                new ConfigurationView(this::snapshot), CacheMXBean.class, "CacheConfiguration", uri, name);
        enableStatistics(configuration.isStatisticsEnabled());
        enableManagement(configuration.isManagementEnabled());
    }

    @Override
    @SuppressWarnings("unchecked") // Entries hold the cache's own types.
    public @Nullable V get(K key) {
        Hit hit = plainHits && key != null ? engine.nearHit(key) : null;
        Object value = hit == null ? null : hit.get();
        return value != null ? (V) value : read(key);
    }

    private @Nullable V read(K key) {
        requireKey(key);
        return failures.<@Nullable V>call(() -> parts.reads.get(key));
    }

    @Override
    public Map<K, V> getAll(Set<? extends K> keys) {
        List<K> checked = requireKeys(keys);
        return failures.call(() -> parts.reads.getAll(checked));
    }

    @Override
    public boolean containsKey(K key) {
        requireKey(key);
        return failures.call(() -> parts.reads.contains(key));
    }

    @Override
    public void loadAll(Set<? extends K> keys, boolean replaceExistingValues, @Nullable CompletionListener listener) {
        parts.loading.loadInBackground(requireKeys(keys), replaceExistingValues, listener, failures);
    }

    @Override
    public void put(K key, V value) {
        requireEntry(key, value);
        failures.run(() -> parts.updates.put(parts.store.addressOf(key), value, Style.PLAIN));
    }

    @Override
    public @Nullable V getAndPut(K key, V value) {
        requireEntry(key, value);
        return this.<@Nullable V>decide(key, entry -> {
            entry.setValue(value);
            return entry.stored();
        });
    }

    @Override
    public void putAll(Map<? extends K, ? extends V> entries) {
        requireOpen();
        Map<K, V> checked = new LinkedHashMap<>(requireNonNull(entries, "The map is null"));
        checked.forEach(this::requireEntry);
        failures.run(() -> parts.bulk.putAll(checked));
    }

    @Override
    public boolean putIfAbsent(K key, V value) {
        requireEntry(key, value);
        return decide(key, entry -> entry.setIf(!entry.exists(), value));
    }

    @Override
    public boolean remove(K key) {
        requireKey(key);
        return failures.call(() -> parts.updates.remove(parts.store.addressOf(key), Style.PLAIN));
    }

    @Override
    public boolean remove(K key, V oldValue) {
        requireEntry(key, oldValue);
        return decide(key, entry -> entry.removeIf(entry.holds(oldValue)));
    }

    @Override
    public @Nullable V getAndRemove(K key) {
        requireKey(key);
        return this.<@Nullable V>decide(key, entry -> {
            entry.remove();
            return entry.stored();
        });
    }

    @Override
    public boolean replace(K key, V oldValue, V newValue) {
        requireEntry(key, newValue);
        requireNonNull(oldValue, "The old value is null");
        return decide(key, entry -> entry.setIf(entry.holds(oldValue), newValue));
    }

    @Override
    public boolean replace(K key, V value) {
        requireEntry(key, value);
        return decide(key, entry -> entry.setIf(entry.exists(), value));
    }

    @Override
    public @Nullable V getAndReplace(K key, V value) {
        requireEntry(key, value);
        return this.<@Nullable V>decide(key, entry -> entry.setIf(entry.exists(), value) ? entry.stored() : null);
    }

    @Override
    public void removeAll(Set<? extends K> keys) {
        List<K> checked = requireKeys(keys);
        failures.run(() -> parts.bulk.removeAll(checked));
    }

    @Override
    public void removeAll() {
        requireOpen();
        failures.run(parts.watchesRemovals() ? parts.bulk::removeEach : parts.store::clear);
    }

    @Override
    public void clear() {
        requireOpen();
        parts.store.clear();
    }

    @Override
    public <T> @Nullable T invoke(K key, EntryProcessor<K, V, T> processor, Object... arguments) {
        requireKey(key);
        return processors(processor).invoke(parts.types.checkKey(key), processor, arguments);
    }

    @Override
    public <T> Map<K, EntryProcessorResult<T>> invokeAll(
            Set<? extends K> keys, EntryProcessor<K, V, T> processor, Object... arguments) {
        List<K> checked = requireKeys(keys);
        checked.forEach(parts.types::checkKey);
        return processors(processor).invokeAll(checked, processor, arguments);
    }

    @Override
    public Iterator<Entry<K, V>> iterator() {
        requireOpen();
        return new EntryIterator<>(failures.call(parts.store::scan), parts.reads, this::remove, failures);
    }

    @Override
    public void registerCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
        requireOpen();
        parts.listeners.add(requireNonNull(listener, "The listener configuration is null"));
    }

    @Override
    public void deregisterCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
        requireOpen();
        parts.listeners.remove(requireNonNull(listener, "The listener configuration is null"));
    }

    /** Returns a copy, whose changes have no effect. */
    @Override
    public <C extends Configuration<K, V>> C getConfiguration(Class<C> type) {
        return Unwrapping.first(type, snapshot());
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public CacheManager getCacheManager() {
        return manager;
    }

    /** The entries stay, for the other instances. */
    @Override
    public void close() {
        if (!closed.getAndSet(true)) {
            manager.forget(this);
            enableStatistics(false);
            enableManagement(false);
            parts.close();
        }
    }

    @Override
    public boolean isClosed() {
        return closed.get();
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return Unwrapping.first(type, this, springCache);
    }

    void enableStatistics(boolean on) {
        synchronized (statisticsBean) {
            parts.statistics.enable(on);
            statisticsBean.enable(on && !isClosed());
            plainHits = !on && !isClosed() && parts.expiries.ignoresAccess();
        }
    }

    void enableManagement(boolean on) {
        configurationBean.enable(on && !isClosed());
    }

    MutableConfiguration<K, V> snapshot() {
        var copy = new MutableConfiguration<>(configuration)
                .setStatisticsEnabled(statisticsBean.isEnabled())
                .setManagementEnabled(configurationBean.isEnabled());
        parts.listeners.configurations().forEach(copy::addCacheEntryListenerConfiguration);
        return copy;
    }

    private <R extends @Nullable Object> R decide(K key, Function<Draft<K, V>, R> operation) {
        return failures.call(() -> parts.updates.decide(key, operation));
    }

    private Processors<K, V> processors(Object processor) {
        requireNonNull(processor, "The entry processor is null");
        return new Processors<>(parts.updates, failures);
    }

    private void requireOpen() {
        if (isClosed()) {
            throw failures.closed();
        }
    }

    private void requireKey(K key) {
        requireOpen();
        requireNonNull(key, "The key is null");
    }

    private void requireEntry(K key, V value) {
        requireKey(key);
        parts.types.checkValue(value);
        parts.types.checkKey(key);
    }

    private List<K> requireKeys(Set<? extends K> keys) {
        requireOpen();
        List<K> copy = new ArrayList<>(requireNonNull(keys, "The set of keys is null"));
        copy.forEach(this::requireKey);
        return copy;
    }
}
