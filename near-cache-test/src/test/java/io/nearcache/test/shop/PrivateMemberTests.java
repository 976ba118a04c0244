package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.client.Client;
import com.hazelcast.client.ClientListener;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.internal.hazelcast.HazelcastConfigs;
import io.nearcache.test.AutoConfigureNearCache;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.DynamicPropertyRegistrar;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.context.TestContextManager;

/** Each way of naming a cluster names a member of this test's, which nobody may reach. */
class PrivateMemberTests {

    private static final AtomicInteger connections = new AtomicInteger();
    private static HazelcastInstance cluster;
    private static String address;

    @TempDir
    static Path directory;

    @BeforeAll
    static void startCluster() {
        cluster = Hazelcast.newHazelcastInstance(HazelcastConfigs.loneMember().setClusterName("dev"));
        address = "127.0.0.1:"
                + cluster.getCluster().getLocalMember().getAddress().getPort();
        cluster.getClientService().addClientListener(new ClientListener() {
            @Override
            public void clientConnected(Client client) {
                connections.incrementAndGet();
            }

            @Override
            public void clientDisconnected(Client client) {}
        });
    }

    @AfterAll
    static void stopCluster() {
        cluster.shutdown();
    }

    @ParameterizedTest
    @ValueSource(
            classes = {
                Addresses.class,
                Members.class,
                Registered.class,
                ClientFile.class,
                OwnBean.class,
                HibernateFile.class
            })
    void theNamedClusterIsLeftAlone(Class<?> test) {
        try (ConfigurableApplicationContext context = start(test)) {
            Counter counter = context.getBean(Counter.class);
            assertThat(counter.plain("a")).isEqualTo(counter.plain("a"));
            context.getBean(NearCacheManager.class).getCache("plain").clear();

            assertThat(context.getBean(HazelcastInstance.class).getCluster().getMembers())
                    .singleElement()
                    .matches(member -> member.localMember()
                            && member.getSocketAddress().getAddress().isLoopbackAddress());
            assertThat(cluster.getDistributedObjects()).isEmpty();
            assertThat(cluster.getCluster().getMembers()).hasSize(1);
            assertThat(connections).hasValue(0);
            if (test == HibernateFile.class) {
                assertThat(context.getBean(NearCacheManager.class).getCacheNames())
                        .contains("countries");
            }
        }
    }

    @Test
    void anotherCacheManagerIsRefused() {
        assertThatThrownBy(() -> start(OtherManager.class)).rootCause().hasMessageContainingAll("stands back", "[own]");
    }

    @Test
    void anInstanceOfAParentContextIsRefused() {
        assertThatThrownBy(() -> start(Child.class)).rootCause().hasMessageContaining("a parent context");
        assertThat(cluster.getDistributedObjects()).isEmpty();
    }

    private static ConfigurableApplicationContext start(Class<?> test) {
        return (ConfigurableApplicationContext)
                new TestContextManager(test).getTestContext().getApplicationContext();
    }

    @SpringBootTest(classes = Counter.class)
    @ImportAutoConfiguration(HazelcastAutoConfiguration.class)
    @AutoConfigureNearCache
    abstract static class Base {}

    static class Addresses extends Base {

        @DynamicPropertySource
        static void name(DynamicPropertyRegistry properties) {
            properties.add("nearcache.hazelcast.addresses[0]", () -> address);
            properties.add("nearcache.hazelcast.cluster-name", () -> "dev");
        }
    }

    static class Members extends Base {

        @DynamicPropertySource
        static void name(DynamicPropertyRegistry properties) {
            properties.add("nearcache.hazelcast.members", () -> address);
            properties.add("nearcache.hazelcast.cluster-name", () -> "dev");
        }
    }

    @Import(Registered.Beans.class)
    static class Registered extends Base {

        static class Beans {

            @Bean
            static DynamicPropertyRegistrar name() {
                return properties -> Addresses.name(properties);
            }
        }
    }

    static class ClientFile extends Base {

        @DynamicPropertySource
        static void name(DynamicPropertyRegistry properties) throws Exception {
            Path file = Files.writeString(
                    directory.resolve("hazelcast-client.yaml"),
                    "hazelcast-client: {network: {cluster-members: ['" + address
                            + "'], auto-detection: {enabled: false}}}");
            properties.add("spring.hazelcast.config", () -> file.toUri().toString());
        }
    }

    @Import(OwnBean.Beans.class)
    static class OwnBean extends Base {

        static class Beans {

            @Bean(destroyMethod = "")
            HazelcastInstance grid() {
                return cluster;
            }

            @Bean
            String user(@Qualifier("grid") HazelcastInstance grid) {
                return grid.getMap("own").getName();
            }
        }
    }

    @DataJpaTest(
            showSql = false,
            properties = {
                "spring.jpa.properties.hibernate.cache.region.factory_class=jcache",
                "spring.jpa.properties.hibernate.javax.cache.provider=io.nearcache.jcache.NearCachingProvider"
            })
    @AutoConfigureNearCache
    @Import(Counter.class)
    static class HibernateFile {

        @DynamicPropertySource
        static void name(DynamicPropertyRegistry properties) {
            properties.add(
                    "spring.jpa.properties.hibernate.javax.cache.uri",
                    () -> "nearcache:shop?nearcache.hazelcast.addresses=" + address);
        }
    }

    @Import(OtherManager.Beans.class)
    static class OtherManager extends Base {

        static class Beans {

            @Bean
            CacheManager own() {
                return new ConcurrentMapCacheManager();
            }
        }
    }

    @ContextConfiguration(initializers = Child.Parent.class)
    static class Child extends Base {

        static class Parent implements ApplicationContextInitializer<ConfigurableApplicationContext> {

            @Override
            public void initialize(ConfigurableApplicationContext context) {
                var parent = new GenericApplicationContext();
                parent.getBeanFactory().registerSingleton("grid", cluster);
                parent.refresh();
                context.setParent(parent);
            }
        }
    }
}
