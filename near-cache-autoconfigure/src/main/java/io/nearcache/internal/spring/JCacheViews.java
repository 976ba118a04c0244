package io.nearcache.internal.spring;

import java.util.function.Supplier;
import javax.cache.annotation.CacheResult;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.jcache.interceptor.DefaultJCacheOperationSource;
import org.springframework.cache.jcache.interceptor.JCacheOperation;
import org.springframework.util.function.SingletonSupplier;

/** Gives {@code @CacheResult} invocations their views. It is loaded only if JCache's API is there. */
final class JCacheViews {

    private JCacheViews() {}

    static void install(Object bean, BeanFactory beanFactory, Views views) {
        if (!(bean instanceof DefaultJCacheOperationSource source)) {
            return;
        }
        // The source is made along with the post-processors, too early to ask it for what the application configured.
        Supplier<CacheResolver> resolver = SingletonSupplier.of(() -> {
            CachingConfigurer configurer =
                    beanFactory.getBeanProvider(CachingConfigurer.class).getIfUnique();
            CacheResolver configured = configurer == null ? null : configurer.cacheResolver();
            if (configured != null) {
                return configured;
            }
            CacheManager manager = source.getCacheManager();
            return new SimpleCacheResolver(manager != null ? manager : beanFactory.getBean(CacheManager.class));
        });
        // With skipGet the method always runs, and its result is meant as a write.
        source.setCacheResolver(context -> context.getOperation() instanceof JCacheOperation<?> operation
                        && operation.getCacheAnnotation() instanceof CacheResult result
                        && !result.skipGet()
                ? views.of(resolver.get().resolveCaches(context), context)
                : resolver.get().resolveCaches(context));
    }
}
