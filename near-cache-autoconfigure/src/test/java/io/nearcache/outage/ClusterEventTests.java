package io.nearcache.outage;

import static io.nearcache.outage.Application.LONG;
import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.config.Config;
import com.hazelcast.config.ConfigAccessor;
import com.hazelcast.config.RingbufferConfig;
import com.hazelcast.config.ServiceConfig;
import com.hazelcast.core.DistributedObject;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.internal.services.RemoteService;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.log.LastClear;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Trust lasts for minutes here, so only the log, and what the follower makes of its loss, can drop a near copy. */
@Timeout(value = 5, unit = MINUTES)
@Tag("full")
class ClusterEventTests {

    private static final String OURS = "nearcache.*";

    @AutoClose
    private TestCluster cluster;

    @Test
    void aMemberIsKilledAndAnotherAddedUnderLoad() throws Exception {
        start(3, config -> {});
        try (Traffic traffic = new Traffic(List.of(client(), client()))) {
            traffic.awaitMoreCalls();
            cluster.kill(cluster.member(0));
            traffic.awaitMoreCalls();
            cluster.addMembers(1);
            traffic.awaitMoreCalls();
            traffic.stopAndCheck();
        }
    }

    @Test
    void theLogsOwnerIsKilledAndItsBackupTakesOverWithNothingLost() {
        start(3, config -> {});
        Application reader = missAnEviction(() -> cluster.kill(cluster.logOwner()));

        assertThat(reader.cache.hasNearCopy("untouched")).isTrue();
    }

    @Test
    void theLogsOwnerIsKilledWithNoBackup() {
        start(3, config -> config.addRingBufferConfig(new RingbufferConfig(OURS).setBackupCount(0)));
        Application reader = missAnEviction(() -> cluster.kill(cluster.logOwner()));

        assertThat(reader.cache.get("untouched")).as("the maps are cleared too").isNull();
    }

    @Test
    void theClusterRestartsAfterAnEviction() {
        start(2, config -> {});
        missAnEviction(this::restart);
    }

    @Test
    void theClusterRestartsAndItsNewLogGrowsPastTheOldPosition() {
        start(1, config -> {});
        Application writer = client();
        missAnEviction(() -> {
            restart();
            evictOtherKeys(writer, 50);
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 50})
    void anInstanceThatReturnsLongAfterARestartLeavesTheRefilledCachesAlone(int laterRecords) {
        start(1, config -> config.addRingBufferConfig(new RingbufferConfig(OURS).setCapacity(20)));
        Application early = client();
        Application late = client();
        late.hold("old", "key");
        late.cache.evict("other");
        late.network.cut();
        late.awaitOutage();
        early.network.cut();
        Deadline clockMargin = Deadline.in(Duration.ofMillis(1500));
        restart();
        eventually().until(clockMargin::hasPassed);
        early.network.restore();
        early.awaitConnected().hold("refilled", "key");
        evictOtherKeys(early, laterRecords);

        late.network.restore();

        // Until then, a write in the part of the log that it has missed could be open.
        late.awaitConnected().clock.skip(late.manager.getSettings().leaseTime());
        assertThat(late.cache.get("key", String.class)).isEqualTo("refilled");
        late.cache.put("last", "word");
        eventually().until(() -> early.cache.get("last") != null);
        assertThat(early.cache.hasNearCopy("key")).isTrue();
    }

    @ParameterizedTest
    @ValueSource(longs = {-5_000, 3_600_000})
    void aClearFromBeforeTheLossOrFromTheFutureDoesNotCount(long millisFromNow) {
        start(1, config -> {});
        Application application = client();
        application.hold("old", "key");
        String name = "nearcache." + Application.PREFIX;
        cluster.member(0).getMap(name).set("last-clear", LastClear.encode(System.currentTimeMillis() + millisFromNow));

        cluster.member(0).getRingbuffer(name).destroy();

        eventually().until(() -> application.isConnected() && application.cache.get("key") == null);
    }

    @Test
    void aFollowerThatTheLogOverranDropsItsNearCopiesButNoSharedEntry() {
        start(1, config -> config.addRingBufferConfig(new RingbufferConfig(OURS).setCapacity(20)));
        Application writer = client();
        Application reader = missAnEviction(() -> evictOtherKeys(writer, 50));

        assertThat(reader.cache.hasNearCopy("untouched")).isFalse();
        reader.clock.skip(reader.manager.getSettings().leaseTime());
        assertThat(reader.cache.get("untouched", String.class)).isEqualTo("old");
    }

    @Test
    void othersGoOnWhenTheLeaseOfAKilledSyncLoaderRunsOut() {
        start(1, config -> {});
        Duration leaseTime = Duration.ofSeconds(2);
        Application holder = cluster.client(settings -> settings.leaseTime(leaseTime));
        Application waiter =
                cluster.client(settings -> settings.leaseTime(leaseTime).maxLoadWait(LONG));
        CompletableFuture<String> never = new CompletableFuture<>();
        CompletableFuture<Void> loading = new CompletableFuture<>();
        CompletableFuture<String> held = holder.methods.syncFuture("key", () -> {
            loading.complete(null);
            return never;
        });
        loading.join();

        // To the cluster, a process that is killed is a connection that closes.
        holder.network.cut();

        assertThat(waiter.methods.syncFuture("key", () -> CompletableFuture.completedFuture("new")))
                .succeedsWithin(leaseTime.plusSeconds(15))
                .isEqualTo("new");
        assertThat(held).isNotDone();
        // That method ran away from its caller's thread, so it is the next call that stores.
        assertThat(waiter.methods
                        .syncFuture("key", () -> CompletableFuture.completedFuture("new"))
                        .join())
                .isEqualTo("new");
        Application later = client();
        eventually().until(() -> "new".equals(later.cache.get("key", String.class)));
    }

    @Test
    void anInstanceThatWakesAfterMaxStalenessServesNoCopyBeforeItHasCaughtUp() {
        start(1, config -> {});
        Application writer = client();
        Application paused = client();
        paused.hold("old", "evicted", "untouched");

        // The first call after a pause comes before the follower has run, and before any event has arrived.
        paused.network.freeze();
        paused.clock.withFollowerHeld(() -> {
            writer.cache.evict("evicted");
            paused.clock.skip(LONG);
            assertThat(paused.cache.hasNearCopy("untouched")).isFalse();
            assertThat(paused.read("evicted", "new")).isEqualTo("new");
        });

        paused.network.restore();
        assertThat(paused.awaitConnected().cache.hasNearCopy("untouched")).isTrue();
    }

    @Test
    void aClientRecoversInAClusterThatHoldsObjectsOfAKindThatItDoesNotKnow() {
        // As with another application's JCache caches, where this one lacks the JCache API.
        start(1, config -> ConfigAccessor.getServicesConfig(config)
                .addServiceConfig(new ServiceConfig()
                        .setEnabled(true)
                        .setName(Foreign.SERVICE)
                        .setImplementation(new Foreign())));
        Application application = client();
        application.hold("old", "key");
        cluster.member(0).getDistributedObject(Foreign.SERVICE, "foreign");

        cluster.member(0).getRingbuffer("nearcache." + Application.PREFIX).destroy();

        eventually().until(() -> application.isConnected() && application.cache.get("key") == null);
    }

    @Test
    void anInstanceThatCannotWriteToANewLogDoesNotKeepClearingTheCachesOfOthers() {
        start(2, config -> {});
        HazelcastInstance owner = cluster.logOwner();
        HazelcastInstance backup = cluster.member(cluster.member(0) == owner ? 1 : 0);
        Application halfCut = cluster.client(settings -> settings.remoteTimeout(Duration.ofSeconds(1)));
        halfCut.hold("old", "key");

        // Its appends now land, but it never hears that their backups have.
        halfCut.network.cut(TestHazelcast.addressOf(backup));
        Ringbuffer<Object> log = owner.getRingbuffer("nearcache." + Application.PREFIX);
        log.destroy();
        halfCut.awaitOutage();
        Application other = cluster.embedded(owner, settings -> {});
        other.hold("new", "later");

        long tail = log.tailSequence();
        eventually().until(() -> log.tailSequence() >= tail + 2);
        assertThat(other.cache.get("later", String.class)).isEqualTo("new");

        halfCut.network.restore();
        assertThat(halfCut.awaitConnected().cache.get("key")).isNull();
    }

    /** Has an instance evict a key while a reader is cut off, then the event happen, and checks the reader's return. */
    private Application missAnEviction(Runnable event) {
        Application writer = client();
        Application reader = client();
        reader.hold("old", "evicted", "untouched");
        reader.network.cut();
        reader.awaitOutage();
        writer.cache.evict("evicted");
        writer.awaitConnected();

        event.run();
        reader.network.restore();
        reader.awaitConnected();

        assertThat(reader.read("evicted", "new")).isEqualTo("new");
        eventually().until(() -> reader.read("evicted", "new").equals("new") && reader.cache.hasNearCopy("evicted"));
        writer.cache.evict("evicted");
        eventually().until(() -> reader.read("evicted", "newer").equals("newer"));
        return reader;
    }

    private void start(int members, Consumer<Config> settings) {
        cluster = new TestCluster(settings);
        cluster.addMembers(members);
    }

    private void restart() {
        cluster.killAll();
        cluster.addMembers(1);
    }

    private Application client() {
        return cluster.client(settings -> {});
    }

    private static void evictOtherKeys(Application writer, int count) {
        for (int i = 0; i < count; i++) {
            writer.cache.evict(i);
            writer.awaitConnected();
        }
    }

    private static final class Foreign implements RemoteService {

        static final String SERVICE = "foreign";

        @Override
        public DistributedObject createDistributedObject(String name, UUID source, boolean local) {
            return new DistributedObject() {
                @Override
                public String getPartitionKey() {
                    return name;
                }

                @Override
                public String getName() {
                    return name;
                }

                @Override
                public String getServiceName() {
                    return SERVICE;
                }

                @Override
                public void destroy() {}
            };
        }

        @Override
        public void destroyDistributedObject(String name, boolean local) {}
    }
}
