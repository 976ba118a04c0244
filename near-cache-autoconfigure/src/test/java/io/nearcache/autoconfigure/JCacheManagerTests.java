package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import com.hazelcast.cache.HazelcastCacheManager;
import com.hazelcast.cache.HazelcastCachingProvider;
import com.hazelcast.cache.HazelcastMemberCachingProvider;
import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import lombok.experimental.Delegate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.JCachePropertiesCustomizer;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.PropertySource;

/** The class path has two providers: Caffeine's, which stands for the application's own, and Hazelcast's. */
class JCacheManagerTests {

    private static final String CAFFEINE = CaffeineCachingProvider.class.getName();
    private static final String HAZELCAST = HazelcastCachingProvider.class.getName();

    @TempDir
    static Path directory;

    private final ApplicationContextRunner bare = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class, CacheAutoConfiguration.class))
            .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName());

    private final ApplicationContextRunner runner = with(TestHazelcast.sharedMember());

    @Test
    void comesFromTheApplicationsProviderWithItsCustomizers() {
        runner.withBean(
                        JCacheManagerCustomizer.class,
                        () -> manager -> manager.createCache("users", new MutableConfiguration<>()))
                .withBean(JCachePropertiesCustomizer.class, () -> properties -> properties.put("colour", "red"))
                .run(context -> {
                    CacheManager manager = context.getBean(CacheManager.class);

                    assertThat(manager.getCachingProvider()).isInstanceOf(CaffeineCachingProvider.class);
                    assertThat(manager.getCacheNames()).containsExactly("users");
                    assertThat(manager.getProperties()).containsOnlyKeys("colour");
                    assertThat(context.getBean(org.springframework.cache.CacheManager.class))
                            .isInstanceOf(NearCacheManager.class);
                    context.close();
                    assertThat(manager.isClosed()).isTrue();
                });
    }

    @Test
    @SuppressWarnings("unchecked") // JCache's API takes a raw class.
    void followsBootsProperties() throws IOException {
        Path file = Files.writeString(directory.resolve("caches.conf"), "caffeine.jcache { filed {} }");

        runner.withPropertyValues("spring.cache.jcache.config=" + file.toUri(), "spring.cache.cache-names=named,filed")
                .withBean(MutableConfiguration.class, () -> new MutableConfiguration<>().setStatisticsEnabled(true))
                .run(context -> {
                    CacheManager manager = context.getBean(CacheManager.class);

                    assertThat(Path.of(manager.getURI())).isEqualTo(file);
                    assertThat(List.of("named", "filed"))
                            .map(name -> manager.getCache(name)
                                    .getConfiguration(CompleteConfiguration.class)
                                    .isStatisticsEnabled())
                            .containsExactly(true, false);
                });
    }

    @Test
    void isNotMadeUnlessSomethingAsksForIt() {
        AtomicInteger made = new AtomicInteger();

        runner.withBean(
                        JCacheManagerCustomizer.class,
                        () -> manager -> made.addAndGet(Proxy.isProxyClass(manager.getClass()) ? 0 : 1))
                .run(context -> {
                    assertThat(made).hasValue(0);
                    context.getBean(CacheManager.class);
                    assertThat(made).hasValue(1);
                });
    }

    @Test
    void backsOffForTheApplicationsOwn() {
        runner.withBean("own", CacheManager.class, () -> new CaffeineCachingProvider().getCacheManager())
                .run(context ->
                        assertThat(context).getBeanNames(CacheManager.class).containsExactly("own"));
    }

    @Test
    void thereIsNoneIfTheOnlyProviderCameWithNearCache() throws IOException {
        bare.withClassLoader(providing(HAZELCAST))
                .withInitializer(new JCacheProviderDefaults())
                .run(context -> assertThat(context)
                        .hasSingleBean(NearCacheManager.class)
                        .doesNotHaveBean(CacheManager.class));
    }

    @Test
    void thereIsNoneWithoutTheApi() {
        runner.withClassLoader(new FilteredClassLoader(Caching.class))
                .withInitializer(new JCacheProviderDefaults())
                .run(context -> assertThat(context)
                        .hasSingleBean(NearCacheManager.class)
                        .doesNotHaveBean(CacheManager.class));
    }

    @Test
    void ofSeveralProvidersOneMustBeNamed() throws IOException {
        ApplicationContextRunner several = runner.withClassLoader(
                        providing(HAZELCAST, CAFFEINE, Another.class.getName()))
                .withInitializer(new JCacheProviderDefaults());

        several.run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(CacheManager.class));
        several.withPropertyValues("spring.cache.jcache.provider=" + CAFFEINE)
                .run(context -> assertThat(context.getBean(CacheManager.class).getCachingProvider())
                        .isInstanceOf(CaffeineCachingProvider.class));
    }

    @Test
    void hazelcastsProviderUsesTheInstanceThatIsThere() throws IOException {
        HazelcastInstance member = TestHazelcast.sharedMember();
        HazelcastInstance client = HazelcastClient.newHazelcastClient(
                TestHazelcast.clientConfig(member.getConfig().getClusterName(), TestHazelcast.addressOf(member)));
        try {
            assertUses(client, with(client).withClassLoader(providing(HAZELCAST)));
            assertUses(member, runner.withClassLoader(providing(HAZELCAST)));
            assertUses(
                    member,
                    runner.withPropertyValues(
                            "spring.cache.jcache.provider=" + HazelcastMemberCachingProvider.class.getName()));
        } finally {
            client.shutdown();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"nearcache.enabled=false", "spring.cache.type=jcache"})
    void withNearCacheOffBootStillFindsTheApplicationsProvider(String property) {
        bare.withInitializer(new JCacheProviderDefaults())
                .withUserConfiguration(Enabled.class)
                .withPropertyValues(property)
                .run(context -> assertThat(context.getBean(JCacheCacheManager.class)
                                .getCacheManager()
                                .getCachingProvider())
                        .isInstanceOf(CaffeineCachingProvider.class));
    }

    @Test
    void hibernateIsToldTheProviderUnlessTheApplicationNamesOne() throws IOException {
        Path file = Files.writeString(
                directory.resolve("jpa.properties"), JCacheProviderDefaults.HIBERNATE_PROPERTY + "=Mine");
        ApplicationContextRunner plain = new ApplicationContextRunner().withInitializer(new JCacheProviderDefaults());

        assertThat(new SpringApplication().getInitializers()).hasAtLeastOneElementOfType(JCacheProviderDefaults.class);
        plain.run(context -> assertThat(context.getEnvironment().getProperty(JCacheProviderDefaults.HIBERNATE_PROPERTY))
                .isEqualTo(CAFFEINE));
        plain.withPropertyValues("file=" + file.toUri())
                .withUserConfiguration(FromFile.class)
                .run(context -> assertThat(
                                context.getEnvironment().getProperty(JCacheProviderDefaults.HIBERNATE_PROPERTY))
                        .isEqualTo("Mine"));
    }

    private ApplicationContextRunner with(HazelcastInstance hazelcast) {
        return bare.withBean(HazelcastInstance.class, () -> hazelcast, bean -> bean.setDestroyMethodName(""));
    }

    private static void assertUses(HazelcastInstance hazelcast, ApplicationContextRunner runner) {
        Set<HazelcastInstance> members = Hazelcast.getAllHazelcastInstances();
        int clients = HazelcastClient.getAllHazelcastClients().size();
        runner.run(context -> {
            HazelcastCacheManager manager = (HazelcastCacheManager) context.getBean(CacheManager.class);

            assertThat(manager.getHazelcastInstance().getName()).isEqualTo(hazelcast.getName());
            assertThat(Hazelcast.getAllHazelcastInstances()).isEqualTo(members);
            assertThat(HazelcastClient.getAllHazelcastClients()).hasSize(clients);
        });
        assertThat(hazelcast.getLifecycleService().isRunning()).isTrue();
    }

    /** Returns a class loader in which just these providers are registered. */
    private static ClassLoader providing(String... providers) throws IOException {
        URL list = Files.write(Files.createTempFile(directory, "providers", ""), List.of(providers))
                .toUri()
                .toURL();
        return new ClassLoader(JCacheManagerTests.class.getClassLoader()) {
            @Override
            public Enumeration<URL> getResources(String name) throws IOException {
                return name.endsWith(CachingProvider.class.getName())
                        ? Collections.enumeration(List.of(list))
                        : super.getResources(name);
            }
        };
    }

    /** A further provider, which is only ever counted. */
    public static class Another implements CachingProvider {

        @Delegate
        private final CachingProvider provider = new CaffeineCachingProvider();
    }

    @EnableCaching
    @Configuration(proxyBeanMethods = false)
    static class Enabled {}

    @PropertySource("${file}")
    @Configuration(proxyBeanMethods = false)
    static class FromFile {}
}
