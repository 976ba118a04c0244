package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.near;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.core.instrument.MeterRegistry;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.cache.actuate.endpoint.CachesEndpoint;
import org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.Environment;

@ExtendWith(OutputCaptureExtension.class)
class NearCacheJCacheAutoConfigurationTests {

    @Test
    void theBeanIsOnTheApplicationsEngineAndVisibleInActuator() {
        try (var context = start(
                "nearcache.caches.rows.eviction.size=7",
                "spring.cache.cache-names=named",
                "management.endpoints.web.exposure.include=caches")) {
            NearCacheManager engine = context.getBean(NearCacheManager.class);
            assertThat(context.getBean(CachesEndpoint.class).cache("rows", null))
                    .isNotNull();

            CacheManager manager = context.getBean(CacheManager.class);
            Cache<String, String> rows = manager.getCache("rows");
            rows.put("k", "v");
            rows.get("k");

            assertThat(manager.unwrap(NearCacheManager.class)).isSameAs(engine);
            assertThat(manager.getCacheNames()).containsExactly("named", "rows");
            assertThat(near(rows).getSettings().evictionSize()).isEqualTo(7);
            assertThat(context.getBean(MeterRegistry.class)
                            .get("cache.gets")
                            .tags("cache", "rows", "result", "hit")
                            .functionCounter()
                            .count())
                    .isEqualTo(1);
        }
    }

    @Test
    void twoApplicationsInOneJvmHaveAManagerEachAndClosingItLeavesTheEngine() {
        try (var first = start();
                var second = start()) {
            first.getBean(CacheManager.class).close();

            assertThat(second.getBean(CacheManager.class).isClosed()).isFalse();
            NearCache spring = first.getBean(NearCacheManager.class).getCache("rows");
            spring.put("k", "v");
            assertThat(spring.get("k", String.class)).isEqualTo("v");
        }
    }

    @Test
    void aWrapperAroundSpringsManagerDoesNotHideTheEngine() {
        try (var context = start("spring.main.sources=" + Wrapping.class.getName())) {
            context.getBean(CacheManager.class).getCache("rows").put("k", "v");

            assertThat(context.getBean("cacheManager", TransactionAwareCacheManagerProxy.class)
                            .getCache("rows")
                            .get("k", String.class))
                    .isEqualTo("v");
        }
    }

    @Test
    void aBeanCanUseItsCacheWhileItIsDestroyed() {
        LastWords bean;
        try (var context = start("spring.main.sources=" + LastWords.class.getName())) {
            bean = context.getBean(LastWords.class);
        }

        assertThat(bean.removed).isEqualTo("v");
    }

    @Test
    void aContextThatIsOnlyStoppedStopsTheEngine() {
        try (var context = start()) {
            Lifecycle engine = (Lifecycle) context.getBean(NearCacheManager.class);
            try (var child = new GenericApplicationContext(context)) {
                child.refresh();
            }

            context.stop();

            assertThat(engine.isRunning()).isFalse();
        }
    }

    @Test
    void turningNearCacheOffTurnsItsProviderOff() {
        try (var context = start("nearcache.enabled=false")) {
            assertThat(context.getBeansOfType(CacheManager.class)).isEmpty();
        }
    }

    @Test
    void underSpringsJCacheManagerTheProviderStillHasTheApplicationsSettings() {
        try (var context = start(
                "spring.cache.type=jcache",
                "spring.cache.jcache.provider=" + NearCacheJCacheAutoConfiguration.PROVIDER,
                "nearcache.caches.rows.eviction.size=7")) {
            Cache<String, String> rows = context.getBean(CacheManager.class).getCache("rows");

            assertThat(near(rows).getSettings().evictionSize()).isEqualTo(7);
        }
    }

    @Test
    void cachedMethodsFollowWhatACustomizerCreates(CapturedOutput output) {
        try (var context =
                start("spring.main.sources=" + Metadata.class.getName(), "nearcache.caches.metadata.mode=eager")) {
            NearCacheSettings settings =
                    context.getBean(NearCacheManager.class).getCache("metadata").getSettings();

            assertThat(settings.remoteTimeToLive()).hasMinutes(10);
            assertThat(settings.inMemoryFormat()).isEqualTo(InMemoryFormat.OBJECT);
            assertThat(settings.configuredRemoteTimeToLive())
                    .as("the limit on JCache's own expiry")
                    .isZero();
            assertThat(Metadata.runs.getAndSet(0)).isOne();
            assertThat(output).containsOnlyOnce("Cache 'metadata' takes time-to-live: 10m, in-memory-format: object");
        }
    }

    @Test
    void aCacheThatIsInUseBeforeItIsCreatedGetsAWarning(CapturedOutput output) {
        start("spring.main.sources=" + Metadata.class.getName(), "early=true").close();
        Metadata.runs.set(0);

        assertThat(output).contains("Set time-to-live: 10m, in-memory-format: object under nearcache.caches.metadata");
    }

    @Test
    void anotherProvidersFileIsRefused() {
        assertThatThrownBy(() -> start("spring.cache.jcache.config=classpath:ExcludeList"))
                .rootCause()
                .hasMessageContaining("Remove spring.cache.jcache.config");
    }

    private static ConfigurableApplicationContext start(String... properties) {
        return new SpringApplicationBuilder(Application.class)
                .web(WebApplicationType.NONE)
                .properties("nearcache.remote-timeout=4s", "spring.main.banner-mode=off")
                .properties(properties)
                .run();
    }

    static class Metadata {

        static final AtomicInteger runs = new AtomicInteger();

        Metadata(NearCacheManager manager, Environment environment) {
            if (environment.containsProperty("early")) {
                manager.getCache("metadata");
            }
        }

        @Cacheable("metadata")
        public String get() {
            return "metadata";
        }

        @Bean
        static JCacheManagerCustomizer metadataCache() {
            return manager -> {
                runs.incrementAndGet();
                manager.createCache(
                        "metadata",
                        new MutableConfiguration<>()
                                .setStoreByValue(false)
                                .setManagementEnabled(true)
                                .setStatisticsEnabled(true)
                                .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(Duration.TEN_MINUTES)));
            };
        }
    }

    static class LastWords implements DisposableBean {

        private final Cache<String, String> rows;
        String removed;

        LastWords(CacheManager manager) {
            rows = manager.getCache("rows");
        }

        @Override
        public void destroy() {
            rows.put("k", "v");
            removed = rows.getAndRemove("k");
        }
    }

    static class Wrapping implements BeanPostProcessor {

        @Override
        public Object postProcessAfterInitialization(Object bean, String name) {
            return bean instanceof NearCacheManager manager ? new TransactionAwareCacheManagerProxy(manager) : bean;
        }
    }

    @EnableCaching
    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    @Configuration(proxyBeanMethods = false)
    static class Application {

        @Bean
        JCacheManagerCustomizer rows() {
            return manager -> manager.createCache("rows", new MutableConfiguration<>());
        }
    }
}
