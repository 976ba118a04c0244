package io.nearcache.internal.hazelcast;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;

/** Applications of one prefix that leave it to Near Cache to start Hazelcast. */
final class OwnInstances {

    private final String name = TestHazelcast.uniqueName();

    ApplicationContextRunner lone() {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class))
                .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + name);
    }

    /** Returns a client of the shared member. */
    ApplicationContextRunner client() {
        HazelcastInstance server = TestHazelcast.sharedMember();
        return lone().withPropertyValues(
                        "nearcache.hazelcast.addresses=" + TestHazelcast.addressOf(server),
                        "nearcache.hazelcast.cluster-name=" + server.getConfig().getClusterName());
    }

    ApplicationContextRunner member(int port, String peer) {
        return lone().withPropertyValues(
                        "nearcache.hazelcast.members=" + peer,
                        "nearcache.hazelcast.port=" + port,
                        "nearcache.hazelcast.cluster-name=" + name);
    }

    String clusterName() {
        return name;
    }

    static NearCache cacheOf(ApplicationContext context) {
        return context.getBean(NearCacheManager.class).getCache("products");
    }

    static ConditionFactory patiently() {
        return Awaitility.await().pollInterval(Duration.ofMillis(20)).atMost(Duration.ofMinutes(2));
    }
}
