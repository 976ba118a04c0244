package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.Config;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.hazelcast.OwnHazelcast;
import io.nearcache.internal.settings.InvalidSettingException;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastConnectionDetails;
import org.springframework.boot.test.context.assertj.AssertableApplicationContext;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** The application's own Hazelcast wins, in each of Spring Boot's ways, and its near-cache blocks are migrated. */
@ExtendWith(OutputCaptureExtension.class)
class ApplicationHazelcastTests {

    private final HazelcastInstance server = TestHazelcast.sharedMember();
    private final String cluster = server.getConfig().getClusterName();
    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(
                    AutoConfigurations.of(NearCacheAutoConfiguration.class, HazelcastAutoConfiguration.class))
            .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName());

    @TempDir
    Path directory;

    @Test
    void anInstanceBeanIsUsedAndNotShutDown() {
        server.getMap(TestHazelcast.uniqueName()).set("another map", "of the cluster");

        runner.withBean("mine", HazelcastInstance.class, () -> server, bean -> bean.setDestroyMethodName(""))
                .withPropertyValues("nearcache.hazelcast.cluster-name=" + cluster, "nearcache.hazelcast.addresses=")
                .run(this::assertCachesInTheServer);

        assertThat(server.getLifecycleService().isRunning()).isTrue();
    }

    @Test
    void connectionDetailsReplaceTheProperties(CapturedOutput output) {
        runner.withBean("container", HazelcastConnectionDetails.class, () -> this::clientConfig)
                .withPropertyValues("nearcache.hazelcast.addresses=127.0.0.1:1")
                .run(this::assertCachesInTheServer);

        assertThat(output).contains("replaced by the connection details in the bean 'container'");
    }

    @Test
    void addressesBesideAMembersFileStopTheStart() throws IOException {
        Files.writeString(directory.resolve("hazelcast.yaml"), """
                hazelcast:
                  cluster-name: %s
                  properties: {hazelcast.phone.home.enabled: false, hazelcast.socket.bind.any: false}
                  network:
                    port: {port: 0}
                    interfaces: {enabled: true, interfaces: [127.0.0.1]}
                    join: {auto-detection: {enabled: false}, multicast: {enabled: false}}
                """.formatted(TestHazelcast.uniqueName()));
        Set<HazelcastInstance> before = Hazelcast.getAllHazelcastInstances();

        try (URLClassLoader loader = new URLClassLoader(
                new URL[] {directory.toUri().toURL()}, getClass().getClassLoader())) {
            runner.withClassLoader(loader)
                    .withPropertyValues("nearcache.hazelcast.addresses=" + TestHazelcast.addressOf(server))
                    .run(context -> assertThat(context)
                            .getFailure()
                            .rootCause()
                            .isInstanceOf(InvalidSettingException.class)
                            .hasMessageContainingAll(
                                    "nearcache.hazelcast.addresses cannot apply",
                                    "classpath:/hazelcast.yaml makes the application an embedded member",
                                    "Origin:",
                                    "remove classpath:/hazelcast.yaml"));
        }
        assertThat(Hazelcast.getAllHazelcastInstances()).isEqualTo(before);
    }

    @Test
    void aClientConfigBeanIsComparedWithTheProperties() {
        ApplicationContextRunner client = runner.withBean("mine", ClientConfig.class, this::clientConfig)
                .withPropertyValues("nearcache.hazelcast.addresses=" + TestHazelcast.addressOf(server));

        client.run(this::assertCachesInTheServer);
        client.withPropertyValues("nearcache.hazelcast.cluster-name=other").run(context -> assertThat(context)
                .getFailure()
                .rootCause()
                .hasMessageContainingAll("cluster-name cannot apply", "the bean 'mine'", "'" + cluster + "'")
                .hasMessageNotContaining("hazelcast.addresses"));
    }

    @Test
    void aClientConfigBeanIsUsedAndItsDefaultBlockIsMigrated() {
        ClientConfig config = clientConfig().addNearCacheConfig(new NearCacheConfig("default").setMaxIdleSeconds(7));

        runner.withBean(ClientConfig.class, () -> config).run(context -> {
            assertCachesInTheServer(context);
            assertThat(settingsOf("any", context).maxIdle()).isEqualTo(Duration.ofSeconds(7));
        });
    }

    @Test
    void aConfigBeanIsUsedAndTheBlocksOfItsMapsAreMigrated() {
        Config config = TestHazelcast.memberConfig(TestHazelcast.uniqueName());
        config.getMapConfig("report-*").setNearCacheConfig(new NearCacheConfig().setMaxIdleSeconds(7));

        runner.withBean(Config.class, () -> config)
                .withPropertyValues("nearcache.defaults.mode=remote-only")
                .run(context -> {
                    assertThat(context).doesNotHaveBean(OwnHazelcast.class);
                    assertThat(settingsOf("report-daily", context).maxIdle()).isEqualTo(Duration.ofSeconds(7));
                    assertThat(settingsOf("report-daily", context).mode()).isEqualTo(Mode.LAZY);
                    assertThat(settingsOf("other", context).mode()).isEqualTo(Mode.REMOTE_ONLY);
                });
    }

    @Test
    void aFileThatAPropertyNamesIsUsedAndEveryOptionIsMigrated() throws IOException {
        Path file = Files.writeString(
                directory.resolve("client.xml"), """
                <hazelcast-client xmlns="http://www.hazelcast.com/schema/client-config">
                  <cluster-name>%s</cluster-name>
                  <network>
                    <cluster-members><address>%s</address></cluster-members>
                    <auto-detection enabled="false"/>
                  </network>
                  <near-cache name="products">
                    <in-memory-format>NATIVE</in-memory-format>
                    <serialize-keys>true</serialize-keys>
                    <invalidate-on-change>false</invalidate-on-change>
                    <time-to-live-seconds>1</time-to-live-seconds>
                    <max-idle-seconds>2</max-idle-seconds>
                    <local-update-policy>CACHE_ON_UPDATE</local-update-policy>
                    <eviction eviction-policy="LFU" max-size-policy="USED_NATIVE_MEMORY_SIZE" size="3"/>
                    <preloader enabled="true" directory="%s" store-initial-delay-seconds="4" store-interval-seconds="5"/>
                  </near-cache>
                </hazelcast-client>
                """.formatted(cluster, TestHazelcast.addressOf(server), directory));

        runner.withPropertyValues("spring.hazelcast.config=" + file.toUri(), "nearcache.caches.products.max-idle=9")
                .run(context -> {
                    assertCachesInTheServer(context);
                    assertThat(settingsOf("products", context))
                            .usingRecursiveComparison()
                            .ignoringFields("values.version")
                            .isEqualTo(NearCacheSettings.builder()
                                    .inMemoryFormat(InMemoryFormat.NATIVE)
                                    .serializeKeys(true)
                                    .invalidateOnChange(false)
                                    .cacheLocalEntries(false)
                                    .timeToLive(Duration.ofSeconds(1))
                                    .remoteTimeToLive(Duration.ofHours(1))
                                    .maxIdle(Duration.ofSeconds(9))
                                    .localUpdatePolicy(LocalUpdatePolicy.CACHE_ON_UPDATE)
                                    .evictionPolicy(EvictionPolicy.LFU)
                                    .maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_SIZE)
                                    .evictionSize(3)
                                    .preloaderEnabled(true)
                                    .preloaderDirectory(directory)
                                    .preloaderStoreInitialDelay(Duration.ofSeconds(4))
                                    .preloaderStoreInterval(Duration.ofSeconds(5))
                                    .build());
                });
    }

    @Test
    void aFileOnTheClassPathIsUsed() throws IOException {
        Files.writeString(
                directory.resolve("hazelcast-client.yaml"), """
                hazelcast-client:
                  cluster-name: %s
                  network:
                    cluster-members: ["%s"]
                    auto-detection: {enabled: false}
                  near-cache:
                    products: {in-memory-format: OBJECT}
                """.formatted(cluster, TestHazelcast.addressOf(server)));

        try (URLClassLoader loader = new URLClassLoader(
                new URL[] {directory.toUri().toURL()}, getClass().getClassLoader())) {
            runner.withClassLoader(loader).run(context -> {
                assertCachesInTheServer(context);
                assertThat(settingsOf("products", context).inMemoryFormat()).isEqualTo(InMemoryFormat.OBJECT);
            });
        }
    }

    private ClientConfig clientConfig() {
        return TestHazelcast.clientConfig(cluster, TestHazelcast.addressOf(server));
    }

    private void assertCachesInTheServer(AssertableApplicationContext context) {
        assertThat(context).hasSingleBean(HazelcastInstance.class).doesNotHaveBean(OwnHazelcast.class);
        NearCacheManager manager = context.getBean(NearCacheManager.class);
        manager.getCache("probe").put(1, "one");

        assertThat(server.getMap(manager.getCache("probe").getMapName()).size()).isOne();
        assertThat(manager.getCacheNames()).contains("probe").isSubsetOf("probe", "products");
    }

    private static NearCacheSettings settingsOf(String cacheName, AssertableApplicationContext context) {
        return context.getBean(NearCacheManager.class).getCache(cacheName).getSettings();
    }
}
