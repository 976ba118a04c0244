package io.nearcache.internal.hazelcast;

import static io.nearcache.testing.TestHazelcast.addressOf;
import static io.nearcache.testing.TestHazelcast.memberConfig;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class MapBudgetTests {

    private static final int LIMIT = 2_000_000;
    private static final int LARGE = LIMIT / 10;
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final String cluster = uniqueName();
    private final List<HazelcastInstance> members = new ArrayList<>();
    private final HazelcastInstance member = startMember();
    private final IMap<Object, byte[]> busy = member.getMap("nearcache.a.busy");
    private final IMap<Object, byte[]> quiet = member.getMap("nearcache.a.quiet");
    private final MapBudget budget = new MapBudget(member, LIMIT);

    @AfterEach
    void stop() {
        members.forEach(each -> each.getLifecycleService().terminate());
    }

    @Test
    void largeValuesDisplaceSmallOnesAndNotThemselvesNorASmallMap() {
        budget.adoptMaps();
        IntStream.range(0, 20).forEach(i -> quiet.set(i, new byte[1000]));
        IntStream.range(0, 3000).forEach(i -> busy.set("small-" + i, new byte[1000]));

        for (int i = 0; i < 50; i++) {
            write(i, LARGE);
            assertThat(busy.containsKey(i) && (i == 0 || busy.containsKey(i - 1)))
                    .isTrue();
        }

        assertThat(heapCost()).isGreaterThan(LIMIT - 3L * LARGE);
        assertThat(quiet.size()).isEqualTo(20);
    }

    @Test
    void aLargeValueThatCameBackOutlastsAScan() {
        budget.adoptMaps();
        write("once", LARGE);
        write("hot", LARGE);
        busy.evict("hot");
        busy.set("hot", new byte[1]);
        write("hot", LARGE);

        IntStream.range(0, 50).forEach(i -> write(i, LARGE));

        assertThat(busy.keySet()).contains("hot").doesNotContain("once");
    }

    @Test
    void whatWasClearedTakesNoRoom() {
        budget.adoptMaps();
        IntStream.range(0, 1500).forEach(i -> quiet.set(i, new byte[1000]));
        quiet.clear();

        IntStream.range(0, 8).forEach(i -> write(i, LARGE));

        assertThat(busy.size()).isEqualTo(8);
    }

    @Test
    void anEvictedEntryDoesNotComeBackFromItsBackup() {
        HazelcastInstance peer = startMember();
        await().atMost(PATIENCE).until(() -> peer.getCluster().getMembers().size() == 2);
        budget.adoptMaps();
        IntStream.range(0, 60).forEach(i -> write(i, LARGE));

        IntStream.range(0, 60).forEach(busy::delete);

        await().atMost(PATIENCE)
                .until(() -> peer.getMap(busy.getName()).getLocalMapStats().getBackupEntryCount() == 0);
    }

    private void write(Object key, int bytes) {
        busy.set(key, new byte[bytes]);
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(1)).until(() -> heapCost() <= LIMIT);
    }

    private long heapCost() {
        return Stream.of(busy, quiet)
                .mapToLong(map -> map.getLocalMapStats().getHeapCost())
                .sum();
    }

    private HazelcastInstance startMember() {
        Config config = ServerSettings.addTo(memberConfig(cluster));
        config.setProperty("hazelcast.wait.seconds.before.join", "0");
        config.setProperty("hazelcast.partition.count", "23");
        var tcp = config.getNetworkConfig().getJoin().getTcpIpConfig().setEnabled(true);
        members.forEach(other -> tcp.addMember(addressOf(other)));
        HazelcastInstance started = Hazelcast.newHazelcastInstance(config);
        members.add(started);
        return started;
    }
}
