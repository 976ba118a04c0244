package io.nearcache.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.testing.Managers;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.CacheValue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Configuration;

/** The ways in which an application can wire Spring's cache aspect. */
class AspectTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final NearCacheManager manager = managers.latest();
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();

    @BeforeEach
    void register() {
        context.register(LeasingAspectPostProcessor.class);
        context.registerBean("cacheManager", NearCacheManager.class, () -> manager);
    }

    @AfterEach
    void close() {
        context.close();
    }

    @Test
    void anAnnotationThatNamesItsManagerOrResolverIsProtected() {
        context.registerBean("named", CacheResolver.class, () -> new SimpleCacheResolver(manager));
        Service service = start();

        assertProtected(loader -> service.namedManager("key", loader), "key");
        assertProtected(loader -> service.namedResolver("key", loader), "key");
    }

    @Test
    void theApplicationsOwnConfigurerIsUsedAndProtected() {
        AtomicInteger resolved = new AtomicInteger();
        context.registerBean(CachingConfigurer.class, () -> new CachingConfigurer() {
            @Override
            public CacheResolver cacheResolver() {
                return invocation -> {
                    resolved.incrementAndGet();
                    return List.of(cache);
                };
            }

            @Override
            public KeyGenerator keyGenerator() {
                return (target, method, arguments) -> "generated";
            }
        });
        Service service = start();

        assertProtected(loader -> service.generatedKey(loader), "generated");
        assertProtected(loader -> service.jcache("key", loader), "generated");
        assertThat(resolved).hasValue(4);
    }

    @Test
    void anInterceptorOfTheApplicationsOwnClassIsProtected() {
        context.registerBean(CacheInterceptor.class, () -> {
            CacheInterceptor own = new CacheInterceptor() {};
            own.setCacheOperationSource(new AnnotationCacheOperationSource());
            return own;
        });
        context.refresh();
        ProxyFactory proxy = new ProxyFactory(new Service());
        proxy.addAdvice(context.getBean(CacheInterceptor.class));

        assertProtected(loader -> ((Service) proxy.getProxy()).plain("key", loader), "key");
    }

    @Test
    void aMethodWithTwoCachesFillsBothAndUnlessFillsNone() {
        Service service = start();

        service.twoCaches("kept", () -> "value");
        service.twoCaches("skipped", () -> "skip");

        for (Cache each : List.of(cache, manager.getCache("second"))) {
            assertThat(each.get("kept", String.class)).isEqualTo("value");
            assertThat(each.get("skipped")).isNull();
        }
        assertThat(service.twoCaches("skipped", () -> "value")).isEqualTo("value");
        assertThat(cache.get("skipped")).isNotNull();
    }

    @Test
    void putsOfSpringAndJCacheAreWritesAndTheirEvictionsEvict() {
        Service service = start();
        cache.put("key", "old");

        service.put("key", "spring");
        assertThat(cache.get("key", String.class)).isEqualTo("spring");
        service.jcachePut("key", "jcache");
        assertThat(cache.get("key", String.class)).isEqualTo("jcache");
        service.jcacheRefresh("key", "refreshed");
        assertThat(cache.get("key", String.class)).isEqualTo("refreshed");

        for (Runnable eviction : List.<Runnable>of(
                () -> service.evictFirst("key"), () -> service.jcacheRemove("key"), service::jcacheRemoveAll)) {
            cache.put("key", "value");
            eviction.run();
            assertThat(cache.get("key")).isNull();
        }
    }

    @Test
    void aBeanThatEvictsWhileItIsDestroyedFindsTheManagerOpen() {
        NearCache other = managers.cache();
        try (AnnotationConfigApplicationContext own = new AnnotationConfigApplicationContext()) {
            own.register(Caching.class, LeasingAspectPostProcessor.class, Service.class, Flusher.class);
            // Last, as auto-configuration is, and so the first to be destroyed.
            own.registerBean(NearCacheManager.class, () -> manager);
            own.refresh();
            cache.put("key", "old");
        }

        assertThat(other.get("key")).isNull();
    }

    private void assertProtected(Function<Supplier<String>, String> method, String key) {
        cache.clear();
        String old = method.apply(() -> {
            cache.evict(key);
            return "old";
        });
        assertThat(old).isEqualTo("old");
        assertThat(cache.get(key)).isNull();
        assertThat(method.apply(() -> "new")).isEqualTo("new");
        assertThat(cache.get(key, String.class)).isEqualTo("new");
    }

    private Service start() {
        context.register(Caching.class, Service.class);
        context.refresh();
        return context.getBean(Service.class);
    }

    @EnableCaching
    @Configuration(proxyBeanMethods = false)
    static class Caching {}

    record Flusher(Service service) implements DisposableBean {

        @Override
        public void destroy() {
            service.evictFirst("key");
        }
    }

    static class Service {

        @Cacheable(cacheNames = "rows", key = "#id", cacheManager = "cacheManager")
        public String namedManager(String id, Supplier<String> loader) {
            return loader.get();
        }

        @Cacheable(cacheNames = "rows", key = "#id", cacheResolver = "named")
        public String namedResolver(String id, Supplier<String> loader) {
            return loader.get();
        }

        @Cacheable(cacheNames = "rows", key = "#id")
        public String plain(String id, Supplier<String> loader) {
            return loader.get();
        }

        @Cacheable("rows")
        public String generatedKey(Supplier<String> loader) {
            return loader.get();
        }

        @Cacheable(
                cacheNames = {"rows", "second"},
                key = "#id",
                unless = "#result == 'skip'")
        public String twoCaches(String id, Supplier<String> loader) {
            return loader.get();
        }

        @CachePut(cacheNames = "rows", key = "#id")
        public String put(String id, String value) {
            return value;
        }

        @CacheEvict(cacheNames = "rows", beforeInvocation = true)
        public void evictFirst(String id) {}

        @CacheResult(cacheName = "rows")
        public String jcache(@CacheKey String id, Supplier<String> loader) {
            return loader.get();
        }

        @CacheResult(cacheName = "rows", skipGet = true)
        public String jcacheRefresh(@CacheKey String id, String value) {
            return value;
        }

        @javax.cache.annotation.CachePut(cacheName = "rows")
        public void jcachePut(String id, @CacheValue String value) {}

        @CacheRemove(cacheName = "rows")
        public void jcacheRemove(String id) {}

        @CacheRemoveAll(cacheName = "rows")
        public void jcacheRemoveAll() {}
    }
}
