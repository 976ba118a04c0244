package io.nearcache.internal.hazelcast;

import static io.nearcache.testing.Ports.freePort;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hazelcast.client.impl.clientside.HazelcastClientProxy;
import com.hazelcast.client.properties.ClientProperty;
import com.hazelcast.cluster.Address;
import com.hazelcast.config.Config;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.spi.merge.DiscardMergePolicy;
import com.hazelcast.spring.context.SpringManagedContext;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.autoconfigure.NearCacheHealthAutoConfiguration;
import io.nearcache.internal.settings.TestProperties;
import io.nearcache.internal.settings.Topology;
import io.nearcache.testing.LoopbackProxy;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastJpaDependencyAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

@ExtendWith(OutputCaptureExtension.class)
class OwnHazelcastTests {

    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final HazelcastInstance server = TestHazelcast.sharedMember();
    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(
                    AutoConfigurations.of(NearCacheAutoConfiguration.class, HazelcastAutoConfiguration.class))
            .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName());

    @Test
    void twoApplicationsWithNoPropertiesShareNothingAndStopTheirMembers() {
        AtomicReference<HazelcastInstance> member = new AtomicReference<>();

        runner.run(first -> runner.run(second -> {
            member.set(first.getBean(HazelcastInstance.class));
            cacheOf(first).put(1, "first");

            assertThat(cacheOf(second).get(1)).isNull();
            assertThat(addressOf(first).getInetAddress().isLoopbackAddress()).isTrue();
            Config config = member.get().getConfig();
            assertThat(config.getClusterName())
                    .isNotEqualTo(
                            second.getBean(HazelcastInstance.class).getConfig().getClusterName());
            assertThat(config.getManagedContext()).isInstanceOf(SpringManagedContext.class);
            assertThat(config.findMapConfig(cacheOf(first).getMapName())
                            .getMergePolicyConfig()
                            .getPolicy())
                    .isEqualTo(DiscardMergePolicy.class.getName());
            assertThat(config.findRingbufferConfig("nearcache.shop")
                            .getMergePolicyConfig()
                            .getPolicy())
                    .isEqualTo(DiscardMergePolicy.class.getName());
        }));

        assertThat(member.get().getLifecycleService().isRunning()).isFalse();
    }

    @Test
    void embeddedMembersFormAClusterAndShareCaches() {
        int firstPort = freePort();
        int secondPort = freePort();
        ApplicationContextRunner member = runner.withPropertyValues(
                "nearcache.hazelcast.members=127.0.0.1:" + firstPort + ",localhost:" + secondPort,
                "nearcache.hazelcast.cluster-name=" + TestHazelcast.uniqueName());

        member.withPropertyValues("nearcache.hazelcast.port=" + firstPort)
                .run(first -> member.withPropertyValues("nearcache.hazelcast.port=" + secondPort)
                        .run(second -> {
                            cacheOf(first).put(1, "shared");

                            assertThat(addressOf(second).getPort()).isEqualTo(secondPort);
                            assertThat(cacheOf(second).get(1, String.class)).isEqualTo("shared");
                        }));
    }

    @Test
    void aMemberBindsLoopbackOnlyIfAllMembersAreThere() {
        assertThat(memberConfig("127.0.0.1, LOCALHOST:5702").getProperties())
                .containsEntry("hazelcast.socket.bind.any", "false")
                .containsEntry("hazelcast.local.localAddress", "127.0.0.1");
        assertThat(memberConfig("[::1]:5701").getProperties()).containsEntry("hazelcast.local.localAddress", "::1");
        assertThat(memberConfig("127.0.0.1, cache.example").getProperties())
                .doesNotContainKeys("hazelcast.socket.bind.any", "hazelcast.local.localAddress");
    }

    @Test
    void nothingLooksForAClusterOrPhonesHome() {
        assertThat(List.of(HazelcastConfigs.loneMember(), memberConfig("cache.example")))
                .allSatisfy(config -> {
                    assertThat(config.getProperties()).containsEntry("hazelcast.phone.home.enabled", "false");
                    assertThat(config.getNetworkConfig()
                                    .getJoin()
                                    .getMulticastConfig()
                                    .isEnabled())
                            .isFalse();
                    assertThat(config.getNetworkConfig().getJoin().isAutoDetectionEnabled())
                            .isFalse();
                });
        Topology topology = new TestProperties()
                .properties("nearcache.hazelcast.addresses=a,b:1,[::1]", "nearcache.hazelcast.port=2")
                .bind()
                .topology();
        var network = HazelcastConfigs.client(topology).getNetworkConfig();
        assertThat(network.isAutoDetectionEnabled()).isFalse();
        assertThat(network.getAddresses()).containsExactly("a:2", "b:1", "[::1]:2");
    }

    @Test
    void aClientKeepsItsCallsOnTheirOwnThreads() {
        Topology topology = new TestProperties()
                .properties("nearcache.hazelcast.addresses=a")
                .bind()
                .topology();

        assertThat(HazelcastConfigs.client(topology).getProperty(ClientProperty.CONCURRENT_WINDOW_MS.getName()))
                .isEqualTo("0");
    }

    @Test
    void aClientStartsWithItsClusterAwayAndJoinsWhenItAppears() {
        try (LoopbackProxy link = new LoopbackProxy()) {
            client(link.address())
                    .withPropertyValues("nearcache.remote-timeout=500ms")
                    .run(context -> {
                        NearCacheManager manager = context.getBean(NearCacheManager.class);
                        assertThat(cacheOf(context).get(1, () -> "loaded")).isEqualTo("loaded");
                        assertThat(manager.getStatus().outageCause()).isNotNull();

                        link.forwardTo(TestHazelcast.addressOf(server));

                        await().atMost(PATIENCE).until(() -> {
                            cacheOf(context).put(2, "delivered");
                            return !server.getMap(cacheOf(context).getMapName()).isEmpty()
                                    && manager.getStatus().trusted();
                        });
                        assertThat(context.getBean(HazelcastInstance.class)).isInstanceOf(HazelcastClientProxy.class);
                    });
        }
    }

    @Test
    void aClientNamesAWrongClusterNameOnce(CapturedOutput output) {
        client(TestHazelcast.addressOf(server))
                .withPropertyValues("nearcache.hazelcast.cluster-name=wrong", "nearcache.remote-timeout=300ms")
                .run(context -> await().atMost(PATIENCE)
                        .until(() -> output.getAll().contains("Check nearcache.hazelcast.cluster-name")));

        assertThat(output.getAll()).containsOnlyOnce("refuses the cluster name 'wrong'");
    }

    @Test
    void neitherHealthNorJpaTakesTheInstanceBean() {
        client(TestHazelcast.addressOf(server))
                .withConfiguration(AutoConfigurations.of(
                        NearCacheHealthAutoConfiguration.class, HazelcastJpaDependencyAutoConfiguration.class))
                .withBean(
                        "entityManagerFactory",
                        LocalContainerEntityManagerFactoryBean.class,
                        OwnHazelcastTests::jpaWithoutEntities)
                .run(context -> {
                    ConfigurableListableBeanFactory beans = context.getBeanFactory();

                    assertThat(beans.containsSingleton("hazelcastHealthContributor"))
                            .isTrue();
                    assertThat(beans.containsSingleton("hazelcastInstance")).isFalse();
                    assertThat(beans.getBeanDefinition("entityManagerFactory").getDependsOn())
                            .isNullOrEmpty();
                });
    }

    @Test
    void aMemberThatCannotStartFailsTheApplicationWithTheCause() {
        runner.withSystemProperties("hazelcast.operation.thread.count=none").run(context -> assertThat(context)
                .getFailure()
                .hasStackTraceContaining("Near Cache could not start Hazelcast: java.lang.NumberFormat"));
    }

    @Test
    void aBeanThatUsesTheClientWhileItIsMadeFindsItConnected() {
        String name = TestHazelcast.uniqueName();

        client(TestHazelcast.addressOf(server))
                .withBean(String.class, () -> name)
                .withBean(EarlyUser.class)
                .run(context -> assertThat(server.getMap(name).get("made")).isEqualTo(true));
    }

    @Test
    void theHeapGuardEmptiesTheLargestOfOurMapsAndNoOther() {
        runner.run(context -> {
            HazelcastInstance member = context.getBean(HazelcastInstance.class);
            member.getMap("nearcache.a.small").set(1, new byte[300_000]);
            member.getMap("nearcache.a.large").set(1, new byte[900_000]);
            member.getMap("sessions").set(1, new byte[2_000_000]);

            try (HeapGuard unused = new HeapGuard(member, 1_000_000)) {
                await().atMost(PATIENCE).until(member.getMap("nearcache.a.large")::isEmpty);
            }

            assertThat(member.getMap("nearcache.a.small").size()).isOne();
            assertThat(member.getMap("sessions").size()).isOne();
        });
    }

    private ApplicationContextRunner client(String address) {
        return runner.withPropertyValues(
                "nearcache.hazelcast.addresses=" + address,
                "nearcache.hazelcast.cluster-name=" + server.getConfig().getClusterName());
    }

    private static LocalContainerEntityManagerFactoryBean jpaWithoutEntities() {
        var jpa = new LocalContainerEntityManagerFactoryBean();
        jpa.setDataSource(new DriverManagerDataSource("jdbc:h2:mem:"));
        jpa.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        jpa.setPackagesToScan("io.nearcache.none");
        return jpa;
    }

    private static Config memberConfig(String members) {
        return HazelcastConfigs.clusteredMember(new TestProperties()
                .properties("nearcache.hazelcast.members=" + members)
                .bind()
                .topology());
    }

    private static NearCache cacheOf(ApplicationContext context) {
        return context.getBean(NearCacheManager.class).getCache("products");
    }

    private static Address addressOf(ApplicationContext context) {
        return context.getBean(HazelcastInstance.class)
                .getCluster()
                .getLocalMember()
                .getAddress();
    }

    record EarlyUser(HazelcastInstance hazelcast, String map) {

        EarlyUser {
            hazelcast.getMap(map).set("made", true);
        }
    }
}
