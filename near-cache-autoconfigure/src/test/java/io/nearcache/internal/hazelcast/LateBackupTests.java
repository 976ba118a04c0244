package io.nearcache.internal.hazelcast;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.resultOf;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.settings.TestProperties;
import io.nearcache.internal.settings.Topology;
import io.nearcache.testing.StockMember;
import io.nearcache.testing.TestHazelcast;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIf;

@Timeout(value = 5, unit = MINUTES)
@EnabledIf(value = "io.nearcache.testing.ChildJvm#supportsSignals", disabledReason = "Pausing a process needs signals")
@Tag("full")
class LateBackupTests {

    @Test
    void aWriteWithNoBackupIsNotReportedAsDoneWhileItsCallerWaits() {
        String cluster = TestHazelcast.uniqueName();
        try (StockMember backup = StockMember.start(cluster)) {
            Topology topology = new TestProperties()
                    .properties(
                            "nearcache.hazelcast.members=" + backup.address(),
                            "nearcache.hazelcast.cluster-name=" + cluster,
                            "nearcache.remote-timeout=7s")
                    .bind()
                    .topology();
            HazelcastInstance member = member(topology);
            HazelcastInstance client = client(topology);
            try {
                int key = keyOwnedBy(member);
                client.getMap("rows").set(key, "old");

                backup.jvm().freeze();
                Deadline deadline = Deadline.in(topology.remoteTimeout());
                List<CompletableFuture<Void>> writes = List.of(write(member, key), write(client, key));

                assertThat(writes)
                        .allSatisfy(write -> assertThat(deadline.await(write)).isFalse());
                backup.jvm().thaw();
                writes.forEach(write -> resultOf(write));
            } finally {
                client.shutdown();
                member.getLifecycleService().terminate();
            }
        }
    }

    private static HazelcastInstance member(Topology topology) {
        Config config = HazelcastConfigs.clusteredMember(topology);
        config.getNetworkConfig().setPort(0);
        return Hazelcast.newHazelcastInstance(config);
    }

    private static HazelcastInstance client(Topology topology) {
        ClientConfig config = HazelcastConfigs.client(topology.asClient());
        config.getConnectionStrategyConfig().setAsyncStart(false);
        return HazelcastClient.newHazelcastClient(config);
    }

    private static int keyOwnedBy(HazelcastInstance member) {
        var partitions = member.getPartitionService();
        // The first call assigns the partitions.
        member.getMap("rows").clear();
        eventually(() -> assertThat(partitions.isClusterSafe()).isTrue());
        return IntStream.range(0, 1000)
                .filter(key -> partitions.getPartition(key).getOwner().localMember())
                .findFirst()
                .orElseThrow();
    }

    private static CompletableFuture<Void> write(HazelcastInstance hazelcast, int key) {
        return hazelcast.getMap("rows").setAsync(key, "new").toCompletableFuture();
    }
}
