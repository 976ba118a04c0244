package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.nearcache.NearCacheManager;
import io.nearcache.actuate.NearCacheEndpoint;
import io.nearcache.actuate.NearCacheHealthIndicator;
import io.nearcache.actuate.NearCacheMetrics;
import io.nearcache.internal.http.filter.HttpCacheFilter;
import io.nearcache.testing.CachedMethods;
import io.nearcache.testing.TestHazelcast;
import jakarta.servlet.FilterChain;
import jakarta.servlet.http.HttpServletResponse;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.health.contributor.Status;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.mock.web.MockHttpServletResponse;

/** The application's {@code CacheManager} bean is a wrapper around ours, in each way of making one. */
@ParameterizedClass
@ValueSource(
        classes = {
            WrappedManagerBeanTests.ByPostProcessor.class,
            WrappedManagerBeanTests.ByPrimaryBean.class,
            WrappedManagerBeanTests.UnderTheUsualName.class,
            WrappedManagerBeanTests.FromAField.class,
            WrappedManagerBeanTests.AsAComponent.class
        })
class WrappedManagerBeanTests {

    private final WebApplicationContextRunner runner;

    WrappedManagerBeanTests(Class<?> wrapping) {
        runner = new WebApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        NearCacheAutoConfiguration.class,
                        NearCacheEndpointAutoConfiguration.class,
                        NearCacheHealthAutoConfiguration.class,
                        NearCacheHttpAutoConfiguration.class,
                        NearCacheMetricsAutoConfiguration.class))
                .withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
                .withUserConfiguration(wrapping, CachedMethods.class)
                .withPropertyValues(
                        "nearcache.app-prefix=" + TestHazelcast.uniqueName(),
                        "nearcache.remote-timeout=30s",
                        "nearcache.max-staleness=1d");
    }

    @Test
    void anEvictElsewhereBeatsASlowLoad() {
        runner.run(first -> runner.run(second -> {
            CachedMethods methods = first.getBean(CachedMethods.class);

            methods.plain("undisturbed", () -> "value");
            methods.plain("key", () -> {
                cacheOf(second).evictIfPresent("key");
                return "old";
            });

            assertThat(first.getBean(CacheManager.class)).isInstanceOf(TransactionAwareCacheManagerProxy.class);
            assertThat(cacheOf(second).get("undisturbed", String.class)).isEqualTo("value");
            assertThat(cacheOf(second).get("key")).isNull();
        }));
    }

    @Test
    void actuatorShowsTheManagerInside() {
        runner.withPropertyValues("management.endpoints.web.exposure.include=nearcache")
                .run(context -> {
                    MeterRegistry registry = new SimpleMeterRegistry();
                    context.getBean(NearCacheMetrics.class).bindTo(registry);

                    assertThat(context).hasSingleBean(NearCacheEndpoint.class);
                    assertThat(context.getBeansOfType(NearCacheHealthIndicator.class)
                                    .values())
                            .hasSize(2)
                            .allMatch(
                                    indicator -> indicator.health().getStatus().equals(Status.UP));
                    context.getBean(CachedMethods.class).plain("key", () -> "value");
                    assertThat(registry.find("cache.gets")
                                    .tags("cache", CachedMethods.CACHE, "cache.manager", "cacheManager")
                                    .meters())
                            .isNotEmpty();
                });
    }

    @Test
    void responsesAreCached() {
        AtomicInteger calls = new AtomicInteger();
        FilterChain handler = (request, response) -> {
            ((HttpServletResponse) response).setHeader("Cache-Control", "public, max-age=600");
            response.getWriter().print("call " + calls.incrementAndGet());
        };

        runner.withPropertyValues("nearcache.http.enabled=true").run(context -> {
            for (int i = 0; i < 2; i++) {
                MockHttpServletResponse response = new MockHttpServletResponse();
                context.getBean(HttpCacheFilter.class)
                        .doFilter(new MockHttpServletRequest("GET", "/"), response, handler);
                assertThat(response.getContentAsString()).isEqualTo("call 1");
            }
        });
    }

    @Test
    void anEvictByABeanThatIsBeingDestroyedIsDelivered() {
        runner.run(staying -> {
            cacheOf(staying).put("key", "value");

            runner.withUserConfiguration(Evicting.class, Leaving.class)
                    .run(leaving -> assertThat(leaving).hasNotFailed());

            runner.run(later -> assertThat(cacheOf(later).get("key")).isNull());
        });
    }

    private static Cache cacheOf(ApplicationContext context) {
        return context.getBean(CacheManager.class).getCache(CachedMethods.CACHE);
    }

    static class Evicting {

        @CacheEvict(CachedMethods.CACHE)
        public void evict(String key) {}
    }

    record Leaving(Evicting evicting) implements DisposableBean {

        @Override
        public void destroy() {
            evicting.evict("key");
        }
    }

    static class ByPostProcessor implements BeanPostProcessor {

        @Override
        public Object postProcessAfterInitialization(Object bean, String name) {
            return bean instanceof CacheManager manager ? new TransactionAwareCacheManagerProxy(manager) : bean;
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class ByPrimaryBean {

        @Bean
        @Primary
        CacheManager wrapped(NearCacheManager manager) {
            return new TransactionAwareCacheManagerProxy(manager);
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class UnderTheUsualName {

        @Bean
        CacheManager cacheManager(NearCacheManager manager) {
            return new TransactionAwareCacheManagerProxy(manager);
        }
    }

    @Configuration
    static class FromAField {

        @Autowired
        NearCacheManager manager;

        @Bean
        CacheManager wrapped() {
            return new TransactionAwareCacheManagerProxy(manager);
        }
    }

    static class AsAComponent extends TransactionAwareCacheManagerProxy {

        AsAComponent(NearCacheManager manager) {
            super(manager);
        }
    }
}
