package io.nearcache.contract;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Configuration;

/** One application instance, whose cache "rows" can be swapped for a new one with other settings. */
final class Instance implements AutoCloseable {

    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final NearCacheManager manager;

    private volatile NearCache cache;

    Instance(NearCacheManager manager, Database database) {
        this.manager = manager;
        context.register(Caching.class, LeasingAspectPostProcessor.class);
        context.registerBean(CacheManager.class, CurrentCache::new);
        context.registerBean(Rows.class, () -> new Rows(database));
        context.refresh();
    }

    void use(String name, Consumer<NearCacheSettings.Builder> settings) {
        manager.configureCache(name, settings);
        cache = manager.getCache(name);
    }

    NearCache cache() {
        return cache;
    }

    Rows rows() {
        return context.getBean(Rows.class);
    }

    @Override
    public void close() {
        context.close();
    }

    @EnableCaching
    @Configuration(proxyBeanMethods = false)
    static class Caching {}

    private final class CurrentCache implements CacheManager {

        @Override
        public Cache getCache(String name) {
            return cache;
        }

        @Override
        public Collection<String> getCacheNames() {
            return List.of("rows");
        }
    }
}
