package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.hazelcast.config.Config;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;

@ExtendWith(OutputCaptureExtension.class)
class EarlierProviderTests {

    private static final String UNREAD = "Near Cache cannot read";

    private final ApplicationContextRunner bare = new ApplicationContextRunner()
            .withConfiguration(
                    AutoConfigurations.of(NearCacheAutoConfiguration.class, HazelcastAutoConfiguration.class))
            .withBean(Rates.class)
            .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName());
    private final ApplicationContextRunner runner =
            bare.withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""));

    @Test
    void aJCacheCustomizersLifetimeEndsTheEntry(CapturedOutput output) {
        SteppedClock clock = new SteppedClock();
        with(EarlierProviderTests::createMissing)
                .withBean(Clock.class, () -> clock)
                .withPropertyValues("nearcache.max-staleness=1d", "nearcache.lease-time=1d")
                .run(context -> {
                    Rates rates = context.getBean(Rates.class);
                    assertThat(rates.rate()).isOne();
                    context.getBean(DefaultNearCacheManager.class).settle();
                    clock.advance(Duration.ofMinutes(9));
                    assertThat(rates.rate()).isOne();
                    clock.advance(Duration.ofMinutes(2));
                    assertThat(rates.rate()).isEqualTo(2);

                    assertThat(settingsOf("plain", context).remoteTimeToLive()).hasHours(1);
                    assertThat(context.getSourceApplicationContext()
                                    .getBean(javax.cache.CacheManager.class)
                                    .getCacheNames())
                            .contains("rates", "plain");
                    context.getBean(javax.cache.CacheManager.class).close();
                });

        assertThat(output)
                .containsOnlyOnce("Cache 'rates' takes time-to-live: 10m, in-memory-format: object from its JCache")
                .doesNotContain(UNREAD);
    }

    @ParameterizedTest
    @CsvSource({
        "defaults.time-to-live=2h, PT2H",
        "defaults.time-to-live=never, PT0S",
        "caches.r*.remote.time-to-live=3h, PT3H",
        "caches.rates.refresh-after=20m, PT1H"
    })
    void everySettingOfOursWins(String property, Duration lifetime, CapturedOutput output) {
        with(EarlierProviderTests::createMissing)
                .withPropertyValues("nearcache." + property, "nearcache.defaults.in-memory-format=binary")
                .run(context -> {
                    assertThat(settingsOf("rates", context).remoteTimeToLive()).isEqualTo(lifetime);
                    assertThat(settingsOf("rates", context).inMemoryFormat()).isEqualTo(InMemoryFormat.BINARY);
                });

        assertThat(output).doesNotContain("'rates' takes");
    }

    @Test
    void aMethodsLaterRefreshIsNoMistake() {
        runner.withBean(Refreshed.class)
                .withPropertyValues("spring.cache.redis.time-to-live=5m")
                .run(context ->
                        assertThat(context.getBean(Refreshed.class).rate()).isOne());
    }

    @Test
    void aConfigurationBeanHoldsForTheListedCaches() {
        runner.withBean(MutableConfiguration.class, () -> new MutableConfiguration<>()
                        .setExpiryPolicyFactory(AccessedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_MINUTE)))
                .withPropertyValues("spring.cache.cache-names=rates")
                .run(context -> {
                    assertThat(settingsOf("rates", context).remoteTimeToLive()).hasMinutes(1);
                    assertThat(settingsOf("other", context).remoteTimeToLive()).hasHours(1);
                });
    }

    @Test
    void aProvidersOwnConfigurationIsNamedWithItsReplacementUntilThatIsSet(CapturedOutput output) {
        ApplicationContextRunner own = with(manager -> List.of("rates", "notAnnotated")
                .forEach(name -> manager.createCache(
                        name, new CaffeineConfiguration<>().setExpireAfterWrite(OptionalLong.of(1)))));

        own.withPropertyValues("nearcache.caches.rates.time-to-live=5m")
                .run(context -> assertThat(output).doesNotContain(UNREAD));
        own.run(context -> assertThat(output)
                .containsOnlyOnce(UNREAD)
                .contains("CaffeineConfiguration", "Set nearcache.caches.rates.time-to-live.")
                .doesNotContain("in-memory-format"));
    }

    @Test
    void aCustomizerThatNeedsItsProviderDoesNotStopTheStart(CapturedOutput output) {
        with(manager -> manager.unwrap(Object.class))
                .run(context -> assertThat(context).hasNotFailed());

        assertThat(output)
                .contains(UNREAD + " all of the JCacheManagerCustomizer "
                        + getClass().getName() + ",");
    }

    @Test
    void norDoesOneThatNeedsOurManager(CapturedOutput output) {
        runner.withUserConfiguration(Circular.class)
                .run(context -> assertThat(context).hasNotFailed());

        assertThat(output).contains(UNREAD, "nearcache.defaults.time-to-live");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "caffeine.spec=maximumSize=500,expireAfterAccess=600s    | PT10M    | 500",
                "caffeine.spec=expireAfterWrite=2d,recordStats           | PT48H    | 10000",
                "caffeine.spec=expireAfterWrite=5m,refreshAfterWrite=1m  | PT1M     | 10000",
                "caffeine.spec=expireAfterWrite=0s                       | PT0.001S | 10000",
                "caffeine.spec=maximumSize=0                             | PT0.001S | 10000",
                "caffeine.spec=maximumSize=7                             | PT1H     | 7",
                "redis.time-to-live=600000                               | PT10M    | 10000",
                "redis.time-to-live=0                                    | PT1H     | 10000",
                "couchbase.expiration=90s                                | PT90S    | 10000"
            })
    void bootsPropertiesHold(String property, Duration lifetime, int size, CapturedOutput output) {
        runner.withPropertyValues("spring.cache." + property).run(context -> {
            assertThat(settingsOf("rates", context).remoteTimeToLive()).isEqualTo(lifetime);
            assertThat(settingsOf("rates", context).evictionSize()).isEqualTo(size);
        });

        assertThat(output).doesNotContain(UNREAD);
    }

    @Test
    void ofTwoProvidersTheShorterLifetimeHolds(CapturedOutput output) {
        runner.withPropertyValues(
                        "spring.cache.caffeine.spec=expireAfterWrite=5m",
                        "spring.cache.redis.time-to-live=2m",
                        "spring.cache.redis.cache-null-values=false",
                        "spring.cache.redis.key-prefix=staging")
                .run(context -> {
                    assertThat(settingsOf("rates", context).remoteTimeToLive()).hasMinutes(2);
                    assertThat(settingsOf("rates", context).nullTimeToLive()).isZero();
                });

        assertThat(output)
                .contains("Caches take time-to-live: 2m, null-time-to-live: not-cached from spring.cache.redis.*")
                .doesNotContain("5m", "key-prefix");
    }

    @ParameterizedTest
    @CsvSource({
        "caffeine.spec=expireAfterWrite=soon, the configuration of Caffeine",
        "jcache.config=classpath:ehcache.xml, the file in spring.cache.jcache.config",
        "redis.key-prefix=staging, set nearcache.app-prefix"
    })
    void whatCannotHoldIsNamed(String property, String warning, CapturedOutput output) {
        runner.withPropertyValues("spring.cache." + property, "nearcache.app-prefix=")
                .run(context -> assertThat(context).hasNotFailed());

        assertThat(output).contains(warning);
    }

    @Test
    void caffeinesBeansAndCustomizersHold(CapturedOutput output) {
        runner.withBean(CaffeineSpec.class, () -> CaffeineSpec.parse("expireAfterWrite=4m"))
                .run(context -> assertThat(settingsOf("rates", context).remoteTimeToLive())
                        .hasMinutes(4));
        runner.withUserConfiguration(CaffeineBeans.class).run(context -> {
            assertThat(settingsOf("rates", context).remoteTimeToLive()).hasSeconds(30);
            assertThat(settingsOf("other", context).remoteTimeToLive()).hasMinutes(3);
            assertThat(context.getBean(CaffeineBeans.class).customized)
                    .singleElement()
                    .isInstanceOf(NearCacheManager.class);
        });

        assertThat(output)
                .contains("from the Caffeine bean and the bean 'shortRates'")
                .doesNotContain(UNREAD);
    }

    @Test
    void aComputedExpiryAndAnotherManagersCustomizerAreNamed(CapturedOutput output) {
        runner.withUserConfiguration(Unreadable.class)
                .run(context -> assertThat(context).hasNotFailed());

        assertThat(output).contains(UNREAD + " the Caffeine bean", UNREAD + " the bean 'ofJCache'");
    }

    @Test
    void theLifetimeOfAMembersMapHoldsBesideItsNearCacheBlock() {
        Config config = TestHazelcast.memberConfig(TestHazelcast.uniqueName());
        config.getMapConfig("rates").setTimeToLiveSeconds(120);
        config.getMapConfig("near").setMaxIdleSeconds(60).setNearCacheConfig(new NearCacheConfig());

        bare.withBean(Config.class, () -> config).run(context -> {
            assertThat(settingsOf("rates", context).remoteTimeToLive()).hasMinutes(2);
            assertThat(settingsOf("near", context).remoteTimeToLive()).hasMinutes(1);
            assertThat(settingsOf("other", context).remoteTimeToLive()).hasHours(1);
        });
    }

    private ApplicationContextRunner with(JCacheManagerCustomizer customizer) {
        return runner.withBean(JCacheManagerCustomizer.class, () -> customizer);
    }

    /** Looks before it creates, as the customizers of Spring Initializr and JHipster do. */
    private static void createMissing(javax.cache.CacheManager manager) {
        if (!manager.getCacheNames().iterator().hasNext()) {
            manager.createCache(
                    "rates",
                    new MutableConfiguration<>()
                            .setStoreByValue(false)
                            .setExpiryPolicyFactory(
                                    CreatedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.TEN_MINUTES)));
        }
        if (manager.getCache("plain") == null) {
            manager.createCache("plain", new MutableConfiguration<>()).clear();
        }
    }

    private static NearCacheSettings settingsOf(String cacheName, ApplicationContext context) {
        return context.getBean(NearCacheManager.class).getCache(cacheName).getSettings();
    }

    static class Rates {

        private final AtomicInteger loads = new AtomicInteger();

        @Cacheable("rates")
        public int rate() {
            return loads.incrementAndGet();
        }
    }

    static class Refreshed {

        @Cacheable("refreshed")
        @CachePolicy(refreshAfter = "10m")
        public int rate() {
            return 1;
        }
    }

    static class Circular {

        @Autowired
        CacheManager manager;

        @Bean
        JCacheManagerCustomizer customizer() {
            return EarlierProviderTests::createMissing;
        }
    }

    static class CaffeineBeans {

        final List<CacheManager> customized = new ArrayList<>();

        @Bean
        Caffeine<Object, Object> caffeine() {
            return Caffeine.newBuilder().expireAfterWrite(Duration.ofMinutes(3));
        }

        @Bean
        CacheManagerCustomizer<CaffeineCacheManager> shortRates() {
            return manager -> manager.registerCustomCache(
                    "rates",
                    Caffeine.newBuilder()
                            .expireAfterWrite(Duration.ofSeconds(30))
                            .build());
        }

        @Bean
        CacheManagerCustomizer<CacheManager> ofAnyManager() {
            return customized::add;
        }
    }

    static class Unreadable {

        @Bean
        Caffeine<Object, Object> caffeine() {
            return Caffeine.newBuilder().expireAfter(Expiry.creating((key, value) -> Duration.ofMinutes(1)));
        }

        @Bean
        CacheManagerCustomizer<JCacheCacheManager> ofJCache() {
            return manager -> manager.setAllowNullValues(false);
        }
    }
}
