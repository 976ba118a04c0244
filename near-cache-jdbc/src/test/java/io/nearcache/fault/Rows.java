package io.nearcache.fault;

import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;

/** The annotated methods, whose bodies the caller supplies. A resolver gives each the cache of its key. */
class Rows {

    static final String BY_KEY = "cacheOfKey";
    static final String BY_SOURCE = "sourceOfKey";

    @Cacheable(cacheResolver = BY_KEY, key = "#p0")
    public <T> T plain(int key, Supplier<T> body) {
        return body.get();
    }

    @Cacheable(cacheResolver = BY_KEY, key = "#p0", sync = true)
    public <T> T sync(int key, Supplier<T> body) {
        return body.get();
    }

    @Cacheable(cacheResolver = BY_KEY, key = "#p0")
    public CompletableFuture<Row> plainFuture(int key, Supplier<CompletableFuture<Row>> body) {
        return body.get();
    }

    @Cacheable(cacheResolver = BY_KEY, key = "#p0", sync = true)
    public CompletableFuture<Row> syncFuture(int key, Supplier<CompletableFuture<Row>> body) {
        return body.get();
    }

    @Cacheable(cacheResolver = BY_KEY, key = "#p0")
    @CachePolicy(tags = "#p1")
    public Row tagged(int key, String tag, Supplier<Row> body) {
        return body.get();
    }

    @Cacheable(cacheResolver = BY_KEY, key = "#p0", sync = true)
    @CachePolicy(tags = "#p1")
    public Row taggedSync(int key, String tag, Supplier<Row> body) {
        return body.get();
    }

    @Cacheable(cacheResolver = BY_KEY, key = "#p0")
    @CachePolicy(tags = "#result.tag()")
    public Row taggedByResult(int key, Supplier<Row> body) {
        return body.get();
    }

    @CachePut(cacheResolver = BY_KEY, key = "#p0")
    public Row put(int key, Supplier<Row> body) {
        return body.get();
    }

    @CachePut(cacheResolver = BY_KEY, key = "#p0")
    @CachePolicy(tags = "#p1")
    public Row putTagged(int key, String tag, Supplier<Row> body) {
        return body.get();
    }

    @CacheEvict(cacheResolver = BY_KEY, key = "#p0")
    public void evict(int key, Runnable body) {
        body.run();
    }

    @Cacheable(cacheNames = "inner", key = "#p0")
    public long inner(int key, LongSupplier body) {
        return body.getAsLong();
    }

    /** The clear gives a racing load time between the other two. */
    @Caching(
            evict = {
                @CacheEvict(cacheNames = "outer", key = "#p0"),
                @CacheEvict(cacheNames = "between", allEntries = true),
                @CacheEvict(cacheNames = "inner", key = "#p0")
            })
    public void evictNested(int key, Runnable body) {
        body.run();
    }

    @CacheEvict(cacheResolver = BY_SOURCE, key = "#p0")
    public void evictSource(int key, Runnable body) {
        body.run();
    }

    @CacheEvictTags("#p0")
    public void evictTag(String tag, Runnable body) {
        body.run();
    }
}
