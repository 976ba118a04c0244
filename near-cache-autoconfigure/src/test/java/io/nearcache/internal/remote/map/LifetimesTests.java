package io.nearcache.internal.remote.map;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.testing.Decorated;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LifetimesTests {

    private static final long NONE = Long.MAX_VALUE;
    private static final KeyCodec KEYS = new KeyCodec();
    private static final HazelcastInstance member = TestHazelcast.sharedMember();
    private static final HazelcastInstance client = HazelcastClient.newHazelcastClient(
            TestHazelcast.clientConfig(member.getConfig().getClusterName(), TestHazelcast.addressOf(member)));

    @RegisterExtension
    final Managers managers = new Managers();

    @AfterAll
    static void disconnect() {
        client.shutdown();
    }

    static List<Named<HazelcastInstance>> instances() {
        return List.of(
                Named.of("member", member),
                Named.of("client", client),
                Named.of("decorated client", Decorated.of(client)));
    }

    @ParameterizedTest
    @MethodSource("instances")
    void everyFillAndPutGetsItsLifetime(HazelcastInstance hazelcast) {
        managers.stopTime();
        NearCache cache = managers.manager(hazelcast).getCache("rows");

        for (int key = 0; key < 300; key += 2) {
            cache.put(key, "put");
            cache.get(key + 1, () -> "filled");
        }

        eventually(() -> assertThat(IntStream.range(0, 300).mapToLong(key -> millis(cache.getMapName(), key)))
                .containsOnly(3_601_000L));
    }

    @ParameterizedTest
    @MethodSource("instances")
    void aStopLeavesNoEntryWithoutOne(HazelcastInstance hazelcast) {
        NearCache cache = managers.manager(hazelcast).getCache("rows");

        for (int key = 0; key < 5; key++) {
            managers.latest().start();
            int queued = key + 100;
            cache.get(key, () -> "filled");
            onEventLoop(() -> {
                cache.put(queued, "put");
                return null;
            });
            managers.latest().stop();

            assertThat(millis(cache.getMapName(), key)).isNotEqualTo(NONE);
            assertThat(millis(cache.getMapName(), queued)).isNotEqualTo(NONE);
        }
    }

    @Test
    void noneIsSoShortThatItCouldEndTheKeysNextLease() {
        managers.configure(settings -> settings.leaseTime(Duration.ofMinutes(10)));
        NearCache cache = managers.cache(settings -> settings.timeToLive(Duration.ofMinutes(1)));

        cache.put(0, "put");

        eventually(() -> assertThat(millis(cache.getMapName(), 0)).isEqualTo(601_000));
    }

    private static long millis(String map, int key) {
        return member.getMap(map).getEntryView(KEYS.encode(key).bytes()).getTtl();
    }

    /** The sender runs only when the test lets it. */
    @Nested
    class WithASenderThatIsBehind {

        private static final int ROOM = 2 * Lifetimes.CALLS_A_BATCH;

        private final List<Runnable> tasks = new ArrayList<>();

        @AutoClose
        private final Threads threads = new Threads(getClass().getClassLoader());

        private final Cluster cluster = new Cluster(
                client,
                NearCacheManagerSettings.builder()
                        .appPrefix(TestHazelcast.uniqueName())
                        .remoteTimeout(Duration.ofSeconds(30))
                        .build(),
                threads);
        private final RemoteMap map = cluster.map("rows");
        private final Lifetimes lifetimes = new Lifetimes(cluster.link(), tasks::add, 2);

        @BeforeEach
        void connect() {
            cluster.watch("rows", MapHints.NONE);
            cluster.link().goUp(cluster.link().epoch());
            IntStream.rangeClosed(0, ROOM).forEach(key -> member.getMap(map.name())
                    .set(KEYS.encode(key).bytes(), new byte[0]));
        }

        @AfterEach
        void disconnect() {
            cluster.close();
        }

        @Test
        void theLatestLifetimeOfAKeyWins() {
            set(0, 600_000);
            set(0, 300_000);

            catchUp();

            assertThat(millis(map.name(), 0)).isEqualTo(301_000);
        }

        @Test
        void whenTooManyAreWaitingTheCallerSetsItsOwn() {
            IntStream.rangeClosed(0, ROOM).forEach(key -> set(key, 600_000));
            assertThat(millis(map.name(), ROOM - 1)).isEqualTo(NONE);
            assertThat(millis(map.name(), ROOM)).isEqualTo(601_000);

            catchUp();

            assertThat(IntStream.range(0, ROOM).mapToLong(key -> millis(map.name(), key)))
                    .containsOnly(601_000L);
        }

        @Test
        void theCallerGetsNoNewDeadlineForThat() {
            IntStream.range(0, ROOM).forEach(key -> set(key, 600_000));

            lifetimes.set(map, KEYS.encode(ROOM), 600_000, Deadline.in(Duration.ZERO));

            assertThat(millis(map.name(), ROOM)).isEqualTo(NONE);
        }

        @Test
        void sendingGoesOnAfterAnOutage() {
            set(0, 600_000);
            cluster.link().pause("a test");
            catchUp();
            cluster.link().goUp(cluster.link().epoch());

            set(1, 600_000);
            catchUp();

            assertThat(millis(map.name(), 1)).isEqualTo(601_000);
        }

        private void set(int key, long millis) {
            lifetimes.set(map, KEYS.encode(key), millis, cluster.link().deadline());
        }

        private void catchUp() {
            tasks.forEach(Runnable::run);
            tasks.clear();
        }
    }
}
