package io.nearcache.benchmarks.subject;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.List;
import java.util.Objects;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;

/** Spring's Caffeine caches, bounded and with statistics. */
final class CaffeineInstance implements Instance {

    private final CaffeineCacheManager manager = new CaffeineCacheManager();

    CaffeineInstance(Settings settings) {
        Caffeine<Object, Object> builder =
                Caffeine.newBuilder().maximumSize(settings.size()).recordStats();
        manager.setCaffeine(
                settings.variant() == CacheVariant.TTL ? builder.expireAfterWrite(Settings.TIME_TO_LIVE) : builder);
    }

    @Override
    public Subject subject() {
        return Subject.CAFFEINE;
    }

    @Override
    public CacheManager manager() {
        return manager;
    }

    @Override
    public CaffeineCache cache(String name) {
        return (CaffeineCache) Objects.requireNonNull(manager.getCache(name));
    }

    @Override
    public void seed(String cache, List<?> keys, Payload payload) {}

    @Override
    public void fetch(String cache, List<?> keys, Payload payload) {
        keys.forEach(key -> cache(cache).put(key, payload.create()));
    }

    @Override
    public long countShared(String cache, List<?> keys) {
        return 0;
    }

    @Override
    public long nearSize(String cache) {
        return cache(cache).getNativeCache().estimatedSize();
    }

    @Override
    public long nearHits(String cache) {
        return cache(cache).getNativeCache().stats().hitCount();
    }

    @Override
    public long nearMisses(String cache) {
        return cache(cache).getNativeCache().stats().missCount();
    }

    @Override
    public void close() {}
}
