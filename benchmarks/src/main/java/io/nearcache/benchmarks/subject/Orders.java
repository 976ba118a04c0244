package io.nearcache.benchmarks.subject;

import io.nearcache.annotation.CacheableEach;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

/** A service with caching annotations. Its methods take no time, so a call costs what its caching does. */
public class Orders {

    public static final String CACHE = "orders";

    private final AtomicLong loads = new AtomicLong();

    @Cacheable(CACHE)
    public Object find(Object id) {
        return load();
    }

    @Cacheable(cacheNames = CACHE, sync = true)
    public Object findOnce(Object id) {
        return load();
    }

    @CacheableEach(CACHE)
    public Map<Object, Object> findAll(List<Object> ids) {
        return loadAll(ids);
    }

    @CachePut(CACHE)
    public Object save(Object id) {
        return Payload.RECORD.create();
    }

    @CacheEvict(CACHE)
    public void change(Object id) {}

    /** Returns how many orders it has loaded. */
    public long loads() {
        return loads.get();
    }

    /** Does what the method of a bulk read does. */
    public Map<Object, Object> loadAll(Collection<Object> ids) {
        return ids.stream().collect(Collectors.toMap(id -> id, id -> load()));
    }

    Object load() {
        loads.incrementAndGet();
        return Payload.RECORD.create();
    }
}
