package io.nearcache.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class StockMemberTests {

    @Test
    void membersJoinServeAndDie() {
        String cluster = TestHazelcast.uniqueName();
        try (StockMember first = StockMember.start(cluster)) {
            HazelcastInstance client =
                    HazelcastClient.newHazelcastClient(TestHazelcast.clientConfig(cluster, first.address()));
            try {
                try (StockMember second = StockMember.start(cluster, List.of(first.address()))) {
                    assertThat(second.address()).isNotEqualTo(first.address());
                    await().atMost(Duration.ofMinutes(1))
                            .until(() -> client.getCluster().getMembers().size() == 2);
                }
                await().atMost(Duration.ofMinutes(1))
                        .until(() -> client.getCluster().getMembers().size() == 1);
            } finally {
                client.shutdown();
            }
        }
    }
}
