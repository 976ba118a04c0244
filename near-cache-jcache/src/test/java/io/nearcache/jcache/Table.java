package io.nearcache.jcache;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;

/** The system of record behind a cache. */
final class Table implements CacheLoader<String, Integer>, CacheWriter<String, Integer> {

    final Map<String, Integer> rows = new ConcurrentHashMap<>();
    final AtomicInteger loads = new AtomicInteger();
    final AtomicInteger writes = new AtomicInteger();

    volatile Runnable afterLoad = () -> {};
    volatile Runnable afterWrite = () -> {};

    MutableConfiguration<String, Integer> configuration() {
        return new MutableConfiguration<String, Integer>()
                .setReadThrough(true)
                .setWriteThrough(true)
                .setCacheLoaderFactory(() -> this)
                .setCacheWriterFactory(() -> this);
    }

    @Override
    public Integer load(String key) {
        loads.incrementAndGet();
        Integer value = rows.get(key);
        afterLoad.run();
        return value;
    }

    @Override
    public Map<String, Integer> loadAll(Iterable<? extends String> keys) {
        Map<String, Integer> loaded = new HashMap<>();
        keys.forEach(key -> loaded.put(key, load(key)));
        return loaded;
    }

    @Override
    public void write(Cache.Entry<? extends String, ? extends Integer> entry) {
        writes.incrementAndGet();
        rows.put(entry.getKey(), entry.getValue());
        afterWrite.run();
    }

    @Override
    public void writeAll(Collection<Cache.Entry<? extends String, ? extends Integer>> entries) {
        entries.forEach(this::write);
        entries.clear();
    }

    @Override
    public void delete(Object key) {
        rows.remove(key);
    }

    @Override
    public void deleteAll(Collection<?> keys) {
        keys.forEach(this::delete);
        keys.clear();
    }
}
