package io.nearcache.autoconfigure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.ValueCodec;
import io.nearcache.internal.settings.InvalidSettingException;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.Advisor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

@ExtendWith(OutputCaptureExtension.class)
class NearCacheAutoConfigurationTests {

    private final ApplicationContextRunner bare = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(
                    NearCacheAutoConfiguration.class, HazelcastAutoConfiguration.class, CacheAutoConfiguration.class));

    private final ApplicationContextRunner runner = bare.withBean(
                    HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
            .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName());

    @Test
    void cachesWithoutEnableCaching() {
        runner.withBean(Catalogue.class).run(context -> {
            Catalogue catalogue = context.getBean(Catalogue.class);

            assertThat(catalogue.product(1)).isEqualTo(catalogue.product(1));
            assertThat(context.getBean("cacheManager", NearCacheManager.class).getCacheNames())
                    .containsExactly("products");
        });
    }

    @Test
    void keepsTheApplicationsOwnEnableCaching() {
        runner.withUserConfiguration(OrderedCaching.class, Catalogue.class).run(context -> {
            Catalogue catalogue = context.getBean(Catalogue.class);

            assertThat(catalogue.product(1)).isEqualTo(catalogue.product(1));
            assertThat(context).hasSingleBean(NearCacheManager.class);
            assertThat(context.getBeansOfType(Advisor.class).values())
                    .extracting(advisor -> ((Ordered) advisor).getOrder())
                    .containsOnly(7);
        });
    }

    @Test
    void leavesItsUsualNamesToBeansOfOtherTypes() {
        bare.withBean("cacheManager", String.class, () -> "Shiro's")
                .withBean("hazelcastInstance", String.class, () -> "a name")
                .withBean(Catalogue.class)
                .withPropertyValues("nearcache.remote-timeout=30s")
                .run(context -> {
                    Catalogue catalogue = context.getBean(Catalogue.class);

                    assertThat(catalogue.product(1)).isEqualTo(catalogue.product(1));
                    assertThat(context).hasSingleBean(NearCacheManager.class);
                });
    }

    @Test
    void backsOffForTheApplicationsCacheManager() {
        bare.withBean(ConcurrentMapCacheManager.class).run(context -> assertThat(context)
                .hasSingleBean(CacheManager.class)
                .doesNotHaveBean(HazelcastInstance.class)
                .doesNotHaveBean(CacheAspectSupport.class));
    }

    @ParameterizedTest
    @ValueSource(strings = {"nearcache.enabled=false", "nearcache.enabled=off", "spring.cache.type=none"})
    void backsOffForAProperty(String property) {
        bare.withPropertyValues(property, "nearcache.no-such-key=1").run(context -> assertThat(context)
                .doesNotHaveBean(CacheManager.class)
                .doesNotHaveBean(HazelcastInstance.class));
    }

    @Test
    void leavesTheFieldToTheCacheTypeThatIsAskedFor() {
        bare.withUserConfiguration(OrderedCaching.class)
                .withPropertyValues("spring.cache.type=caffeine")
                .run(context ->
                        assertThat(context).getBean(CacheManager.class).isInstanceOf(CaffeineCacheManager.class));
    }

    @Test
    void aMisspeltSwitchDoesNotTurnCachingOff() {
        runner.withPropertyValues("nearcache.enabled=ture")
                .run(context -> assertThat(context).getFailure().hasRootCauseInstanceOf(InvalidSettingException.class));
    }

    @Test
    void createsTheNamedAndTheSelfWarmingCachesAtStart() {
        runner.withBean(Catalogue.class)
                .withPropertyValues(
                        "spring.cache.cache-names=a,b",
                        "nearcache.caches.pro*.mode=eager",
                        "nearcache.caches.rates.mode=eager",
                        "nearcache.caches.lazy.max-idle=5")
                .run(context -> assertThat(context.getBean(CacheManager.class).getCacheNames())
                        .containsExactly("a", "b", "products", "rates"));
    }

    @Test
    void customizersComeAfterPropertiesAndBeforeAnyCacheIsMade() {
        runner.withUserConfiguration(Customizers.class)
                .withInitializer(
                        context -> AutoConfigurationPackages.register((BeanDefinitionRegistry) context, "com.shop", ""))
                .withPropertyValues(
                        "spring.cache.cache-names=named",
                        "nearcache.defaults.eviction.size=1",
                        "nearcache.defaults.eviction.max-size-policy=used-native-memory-size",
                        "nearcache.caches.exact.eviction.size=3")
                .run(context -> {
                    NearCacheManager manager = context.getBean(NearCacheManager.class);

                    assertThat(manager.getSettings().allowedPackages()).containsExactly("org.other", "com.shop");
                    assertThat(manager.getCache("named").getSettings().evictionSize())
                            .isEqualTo(2);
                    assertThat(manager.getCache("exact").getSettings().evictionSize())
                            .isEqualTo(3);
                });
    }

    @Test
    void aCustomizersMistakeStopsTheStart() {
        runner.withUserConfiguration(BadCustomizer.class).run(context -> assertThat(context)
                .getFailure()
                .rootCause()
                .hasMessageContainingAll("cache 'a*'", "max-idle must be 0 or more", "CacheManagerCustomizer"));
    }

    @Test
    void patternsThatClashOnlyInAnAnnotatedCacheStopTheStart() {
        runner.withBean(Catalogue.class)
                .withPropertyValues(
                        "nearcache.caches.p*.in-memory-format=native",
                        "nearcache.caches.p*.eviction.max-size-policy=used-native-memory-size",
                        "nearcache.caches.*ucts.in-memory-format=object")
                .run(context -> assertThat(context)
                        .getFailure()
                        .isInstanceOf(InvalidSettingException.class)
                        .hasMessageContainingAll("cache 'products'", "*ucts.in-memory-format"));
    }

    @Test
    void usesAValueCodecBean() {
        runner.withBean(ShoutingCodec.class)
                .withPropertyValues("nearcache.defaults.mode=remote-only")
                .run(context -> {
                    var cache = context.getBean(NearCacheManager.class).getCache("codec");
                    cache.put(1, "hello");

                    assertThat(cache.get(1, String.class)).isEqualTo("hello!");
                });
    }

    @Test
    void warnsOnceAboutAnEntryThatNearlyNamesACache(CapturedOutput output) {
        runner.withBean(Catalogue.class)
                .withPropertyValues(
                        "nearcache.caches.prodcuts.mode=eager",
                        "nearcache.caches.prodcuts.max-idle=5",
                        "nearcache.caches.Report-*.max-idle=5",
                        "nearcache.caches.user.max-idle=5",
                        "nearcache.caches.users.max-idle=5",
                        "nearcache.caches.unrelated.max-idle=5")
                .run(context -> {
                    ready(context);
                    assertThat(output.getAll()).containsOnlyOnce("Did you mean 'products'?");

                    context.getBean(CacheManager.class).getCache("users");
                    context.getBean(CacheManager.class).getCache("report-daily");

                    assertThat(output)
                            .contains("'prodcuts'", "'Report-*'", "Did you mean 'report-daily'?")
                            .doesNotContain("'user'", "unrelated");
                });
    }

    @Test
    void doesNotTakeACacheThatIsAnnotatedButNotYetCalledForAMistake(CapturedOutput output) {
        runner.withBean(Catalogue.class)
                .withPropertyValues("spring.cache.cache-names=product", "nearcache.caches.products.max-idle=5")
                .run(NearCacheAutoConfigurationTests::ready);

        assertThat(output).doesNotContain("Did you mean");
    }

    private static void ready(ConfigurableApplicationContext context) {
        context.publishEvent(new ApplicationReadyEvent(new SpringApplication(), new String[0], context, null));
    }

    static class Catalogue {

        private final AtomicInteger loads = new AtomicInteger();

        @Cacheable("products")
        public String product(int id) {
            return id + " from load " + loads.incrementAndGet();
        }
    }

    static class ShoutingCodec implements ValueCodec {

        @Override
        public String name() {
            return "shouting";
        }

        @Override
        public byte[] encode(Object value) {
            return (value + "!").getBytes(UTF_8);
        }

        @Override
        public Object decode(byte[] bytes) {
            return new String(bytes, UTF_8);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @EnableCaching(order = 7)
    static class OrderedCaching {}

    @Configuration(proxyBeanMethods = false)
    static class Customizers {

        @Bean
        @Order(1)
        CacheManagerCustomizer<NearCacheManager> settings() {
            return manager -> {
                manager.configureManager(settings -> settings.allowedPackages(List.of("org.other")));
                manager.configureDefaults(cache -> cache.evictionSize(2).inMemoryFormat(InMemoryFormat.NATIVE));
            };
        }

        @Bean
        @Order(2)
        CacheManagerCustomizer<CacheManager> firstUse() {
            return manager -> manager.getCache("early");
        }

        @Bean
        CacheManagerCustomizer<CaffeineCacheManager> forAnotherProvider() {
            return manager -> manager.setAllowNullValues(false);
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class BadCustomizer {

        @Bean
        CacheManagerCustomizer<NearCacheManager> negative() {
            return manager -> manager.configureCache("a*", cache -> cache.maxIdle(Duration.ofSeconds(-1)));
        }
    }
}
