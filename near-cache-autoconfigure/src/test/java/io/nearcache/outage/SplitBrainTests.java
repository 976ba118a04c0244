package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.config.MapConfig;
import com.hazelcast.config.MergePolicyConfig;
import com.hazelcast.config.RingbufferConfig;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.spi.merge.DiscardMergePolicy;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** One of three members is split off, each side evicts a key, and the member merges back, losing what it holds. */
@Timeout(value = 5, unit = MINUTES)
class SplitBrainTests {

    private static final String BY_WINNER = "evicted by the winner";
    private static final String BY_LOSER = "evicted by the loser";
    private static final MergePolicyConfig DISCARD =
            new MergePolicyConfig().setPolicy(DiscardMergePolicy.class.getName());

    @AutoClose
    private final TestCluster cluster = new TestCluster(
                    config -> config.addMapConfig(new MapConfig("nearcache.*").setMergePolicyConfig(DISCARD))
                            .addRingBufferConfig(new RingbufferConfig("nearcache.*").setMergePolicyConfig(DISCARD)))
            .addMembers(3);

    private final HazelcastInstance minority = cluster.member(2);
    private final Application winner = cluster.embedded(cluster.member(0), settings -> {});

    @Test
    void noEvictedValueComesBackToAMemberThatMerges() {
        Application loser = cluster.embedded(minority, settings -> {});
        splitAndEvict(loser);
        cluster.rejoin(minority);
        assertNothingComesBack(loser);
    }

    @Test
    void noEvictedValueComesBackToAClientOfTheLosingSide() {
        Application loser = cluster
                // Otherwise each write would wait for word from a member that this client cannot reach.
                .withClients(config -> config.setBackupAckToClientEnabled(false))
                .startClient(settings -> {}, member -> member == minority);
        splitAndEvict(loser);
        cluster.rejoin(minority);
        assertNothingComesBack(loser);
    }

    /** The last record that the loser has read is then in the winner's log too, as if nothing had happened. */
    @Test
    @Tag("full")
    void noEvictedValueComesBackIfTheLoserHasReadNothingSinceTheSplit() {
        Application loser = cluster.embedded(minority, settings -> {});
        loser.clock.withFollowerHeld(() -> {
            // This answers the read that the follower may have left waiting.
            loser.cache.evict("before the split");
            splitAndEvict(loser);
            cluster.rejoin(minority);
        });
        assertNothingComesBack(loser);
    }

    private void splitAndEvict(Application loser) {
        loser.awaitConnected().hold("old", BY_WINNER, BY_LOSER);
        cluster.splitOff(minority);
        for (Application side : List.of(winner, loser)) {
            side.awaitConnected().hold("old", BY_WINNER, BY_LOSER);
        }

        winner.cache.evict(BY_WINNER);
        loser.cache.evict(BY_LOSER);
        winner.awaitConnected();
        loser.awaitConnected();
        assertThat(winner.read(BY_LOSER, "old")).isEqualTo("old");
        assertThat(loser.read(BY_WINNER, "old")).isEqualTo("old");
        assertThat(winner.cache.get(BY_LOSER)).as("the sides are apart").isNotNull();
    }

    private void assertNothingComesBack(Application loser) {
        eventually().until(() -> {
            boolean rejoined = loser.isConnected();
            assertThat(winner.cache.get(BY_WINNER)).isNull();
            assertThat(loser.cache.get(BY_LOSER)).isNull();
            return rejoined && winner.cache.get(BY_LOSER) == null && loser.cache.get(BY_WINNER) == null;
        });
        winner.hold("shared", "later");
        eventually().until(() -> loser.read("later", "shared").equals("shared") && loser.cache.hasNearCopy("later"));
        winner.cache.evict("later");
        eventually().until(() -> loser.cache.get("later") == null);
    }
}
