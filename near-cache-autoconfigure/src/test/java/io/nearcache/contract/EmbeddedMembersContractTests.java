package io.nearcache.contract;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.testing.TestHazelcast;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

class EmbeddedMembersContractTests extends CacheContract {

    private static Deployment deployment;

    static List<Cell> cells() {
        return Cell.of(Cell.Role.MEMBERS);
    }

    @BeforeAll
    static void startTwoMembers() {
        String cluster = uniqueName();
        HazelcastInstance one = member(cluster, List.of());
        HazelcastInstance other = member(cluster, List.of(TestHazelcast.addressOf(one)));
        eventually(() -> assertThat(one.getCluster().getMembers()).hasSize(2));
        deployment = new Deployment(one, other);
    }

    private static HazelcastInstance member(String cluster, List<String> peers) {
        Config config = TestHazelcast.memberConfig(cluster).setProperty("hazelcast.wait.seconds.before.join", "0");
        // A clear visits every partition, and the contract clears a thousand times.
        config.setProperty("hazelcast.partition.count", "7");
        config.getNetworkConfig().getJoin().getTcpIpConfig().setEnabled(true).setMembers(peers);
        return Hazelcast.newHazelcastInstance(config);
    }

    @AfterAll
    static void stop() {
        deployment.close();
    }

    @Override
    Deployment deployment() {
        return deployment;
    }
}
