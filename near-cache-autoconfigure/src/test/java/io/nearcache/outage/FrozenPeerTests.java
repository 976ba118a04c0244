package io.nearcache.outage;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.testing.StockMember;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIf;

/** An application that is itself a member has no connection to lose, and its calls ignore interrupts. */
@Timeout(value = 5, unit = MINUTES)
@EnabledIf(value = "io.nearcache.testing.ChildJvm#supportsSignals", disabledReason = "Pausing a process needs signals")
@Tag("full")
class FrozenPeerTests {

    @Test
    void aMemberWhosePeerIsFrozenStillAnswersAndDeliversItsEvictionsLater() {
        String clusterName = TestHazelcast.uniqueName();
        try (StockMember peer = StockMember.start(clusterName)) {
            Config config = TestHazelcast.memberConfig(clusterName);
            config.getNetworkConfig()
                    .getJoin()
                    .getTcpIpConfig()
                    .setEnabled(true)
                    .addMember(peer.address());
            HazelcastInstance member = Hazelcast.newHazelcastInstance(config);
            try (Application application =
                    new Application(member, new Network(), settings -> settings.remoteTimeout(Duration.ofSeconds(1)))) {
                String[] keys =
                        IntStream.range(0, 100).mapToObj(i -> "key " + i).toArray(String[]::new);
                application.awaitConnected().hold("old", keys);

                peer.jvm().freeze();
                for (String key : keys) {
                    application.cache.evict(key);
                    assertThat(application.read(key, "new")).isEqualTo("new");
                }
                assertThat(member.getCluster().getMembers())
                        .as("no call waited for the peer to be dropped")
                        .hasSize(2);
                assertThat(application.status().pendingWrites()).isPositive();

                peer.jvm().thaw();
                application.awaitConnected().cache.dropNearCopies();
                assertThat(keys).noneMatch(key -> "old".equals(application.cache.get(key, String.class)));
                application.hold("shared", "later");
            } finally {
                member.getLifecycleService().terminate();
            }
        }
    }
}
