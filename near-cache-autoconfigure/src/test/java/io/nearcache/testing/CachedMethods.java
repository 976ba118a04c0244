package io.nearcache.testing;

import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** Cached methods whose bodies the caller supplies. */
@CacheConfig(cacheNames = CachedMethods.CACHE)
public class CachedMethods {

    public static final String CACHE = "rows";

    /** Starts the smallest context in which this bean uses the manager. Closing it closes the manager. */
    public static AnnotationConfigApplicationContext context(CacheManager manager) {
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        context.registerBean(LeasingAspectPostProcessor.class);
        context.registerBean(CacheManager.class, () -> manager);
        context.register(Caching.class, CachedMethods.class);
        context.refresh();
        return context;
    }

    @Cacheable(key = "#p0")
    public <T> T plain(Object key, Supplier<T> body) {
        return body.get();
    }

    @Cacheable(key = "#p0", sync = true)
    public <T> T sync(Object key, Supplier<T> body) {
        return body.get();
    }

    @Cacheable(key = "#p0")
    public <T> CompletableFuture<T> plainFuture(Object key, Supplier<CompletableFuture<T>> body) {
        return body.get();
    }

    @Cacheable(key = "#p0", sync = true)
    public <T> CompletableFuture<T> syncFuture(Object key, Supplier<CompletableFuture<T>> body) {
        return body.get();
    }

    @EnableCaching
    static class Caching {}
}
