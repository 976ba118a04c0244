package io.nearcache.outage;

import static io.nearcache.outage.Application.LONG;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.config.Config;
import com.hazelcast.config.InMemoryFormat;
import com.hazelcast.config.IndexConfig;
import com.hazelcast.config.IndexType;
import com.hazelcast.config.MapConfig;
import com.hazelcast.config.MapStoreConfig;
import com.hazelcast.config.RingbufferConfig;
import com.hazelcast.config.RingbufferStoreConfig;
import com.hazelcast.config.SplitBrainProtectionConfig;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.MapStoreAdapter;
import com.hazelcast.ringbuffer.RingbufferStore;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.actuate.NearCacheHealthIndicator;
import io.nearcache.testing.StockMember;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Settings of the members that either work, or are named while methods go on answering. */
@Timeout(value = 2, unit = MINUTES)
@ExtendWith(OutputCaptureExtension.class)
class ServerSettingTests {

    private static final String OURS = "nearcache.*";
    private static final String OBJECT = "in-memory-format: OBJECT";

    @AutoClose
    private TestCluster cluster;

    @ParameterizedTest
    @EnumSource
    void objectFormatIsNamedOnceAndHoldsNobodyUp(Role role, CapturedOutput output) {
        Application application = start(role, maps(map -> map.setInMemoryFormat(InMemoryFormat.OBJECT)));

        assertObjectFormatIsHandled(application);

        assertThat(output.getAll()).containsOnlyOnce(OBJECT);
        assertThat(cluster.member(0)
                        .getMap("nearcache.shop." + application.cache.getName())
                        .size())
                .isZero();
    }

    @Test
    void theCacheIsSharedAgainOnceTheSettingIsMended() {
        InMemoryFormat[] format = {InMemoryFormat.OBJECT};
        Application application = start(Role.CLIENT, maps(map -> map.setInMemoryFormat(format[0])));
        assertNamed(application, OBJECT);

        format[0] = InMemoryFormat.BINARY;
        cluster.killAll();
        cluster.addMembers(1);

        application.awaitConnected().hold("new", "other");
        assertThat(application.status().problems()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void anIndexIsNamed(Role role) {
        assertNamed(start(role, maps(map -> map.addIndexConfig(new IndexConfig(IndexType.HASH, "name")))), "indexes");
    }

    @Test
    void backupsThatNoWriteWaitsForAreNamedOnAMember() {
        assertNamed(
                start(Role.MEMBER, maps(map -> map.setBackupCount(0).setAsyncBackupCount(1))), "async-backup-count");
    }

    @ParameterizedTest
    @EnumSource
    void aStoreThatFailsOnTheLogIsNamed(Role role) {
        var store = new RingbufferStoreConfig().setStoreImplementation(new TextLogStore());
        assertNamed(startInVain(role, log(log -> log.setRingbufferStoreConfig(store))), "ringbuffer-store");
    }

    @ParameterizedTest
    @EnumSource
    void aMapStoreThatKeepsOurEntriesIsNamed(Role role) {
        assertNamed(start(role, store(new AnyStore())), "map-store");
    }

    @ParameterizedTest
    @EnumSource
    void aMapLoaderThatFailsOnOurKeysIsNamed(Role role) {
        assertNamed(start(role, store(new TextLoader())), "map-store");
    }

    @ParameterizedTest
    @EnumSource
    void aLogWithATimeToLiveIsNamed(Role role) {
        assertNamed(start(role, log(log -> log.setTimeToLiveSeconds(60))), "time-to-live-seconds");
    }

    @ParameterizedTest
    @EnumSource
    void aLogOfOneRecordIsNamed(Role role) {
        assertNamed(startInVain(role, log(log -> log.setCapacity(1))), "capacity");
    }

    @ParameterizedTest
    @EnumSource
    void splitBrainProtectionIsNamedWhileItRefusesCalls(Role role) {
        Application application = start(
                role,
                maps(map -> map.setSplitBrainProtectionName("two"))
                        .andThen(config ->
                                config.addSplitBrainProtectionConfig(new SplitBrainProtectionConfig("two", true, 2))));
        assertNamed(application, "split-brain-protection");

        cluster.addMembers(1);

        application.awaitConnected().hold("new", "other");
    }

    @ParameterizedTest
    @EnumSource
    void harmlessSettingsWork(Role role) {
        Application application = start(
                role,
                maps(map -> map.setTimeToLiveSeconds(60)
                                .setMaxIdleSeconds(30)
                                .setMapStoreConfig(new MapStoreConfig().setImplementation(new MapStoreAdapter<>())))
                        .andThen(log(log -> log.setCapacity(2).setInMemoryFormat(InMemoryFormat.OBJECT))));
        Application other = cluster.embedded(cluster.member(0), ServerSettingTests::patient);
        application.awaitConnected().hold("old", "key");

        other.cache.evict("key");

        eventually().until(() -> application.read("key", "new").equals("new") && application.isConnected());
        // The check has ended once it has taken its entry out again.
        var trial = cluster.member(0).getMap("nearcache.shop.%trial");
        eventually().until(() -> trial.getLocalMapStats().getRemoveOperationCount() >= 2);
        assertThat(application.status().problems()).isEmpty();
    }

    @Test
    @Tag("full")
    void theDefaultsOfAStockMemberAreNamedToo() {
        String name = TestHazelcast.uniqueName();
        try (StockMember member = StockMember.start(name, List.of(), """
                map:
                  default:
                    in-memory-format: OBJECT
                ringbuffer:
                  default:
                    time-to-live-seconds: 600
                """)) {
            HazelcastInstance client =
                    HazelcastClient.newHazelcastClient(TestHazelcast.clientConfig(name, member.address()));
            try (Application application = new Application(client, new Network(), ServerSettingTests::patient)) {
                assertObjectFormatIsHandled(application);
                assertNamed(application, "time-to-live-seconds");
            } finally {
                client.shutdown();
            }
        }
    }

    private static void assertObjectFormatIsHandled(Application application) {
        eventually().until(() -> application.status().trusted());
        for (int i = 0; i < 3; i++) {
            assertThat(application.methods.sync("key", () -> "old")).isEqualTo("old");
        }
        assertNamed(application, OBJECT);
        eventually()
                .until(() -> application.read("kept", "old").equals("old") && application.cache.hasNearCopy("kept"));

        application.cache.evict("kept");
        application.cache.put("put", "value");
        application.cache.putIfAbsent("absent", "value");

        assertThat(application.read("kept", "new")).isEqualTo("new");
        eventually().until(() -> application.status().pendingWrites() == 0);
    }

    private static void assertNamed(Application application, String setting) {
        eventually().untilAsserted(() -> {
            assertThat(application.methods.sync("named", () -> "value")).isEqualTo("value");
            assertThat(new NearCacheHealthIndicator(application.manager)
                            .health()
                            .getDetails()
                            .get("cause"))
                    .asString()
                    .contains(setting);
        });
    }

    private Application start(Role role, Consumer<Config> settings) {
        return start(role, settings, ServerSettingTests::patient);
    }

    /** A start waits for five timeouts if it never connects. */
    private Application startInVain(Role role, Consumer<Config> settings) {
        return start(role, settings, own -> own.remoteTimeout(Duration.ofMillis(200)));
    }

    private Application start(Role role, Consumer<Config> settings, Consumer<NearCacheManagerSettings.Builder> own) {
        cluster = new TestCluster(settings).addMembers(1);
        return role == Role.CLIENT
                ? cluster.startClient(own, member -> true)
                : cluster.startEmbedded(cluster.member(0), own);
    }

    private static void patient(NearCacheManagerSettings.Builder settings) {
        settings.leaseTime(LONG).maxLoadWait(LONG).remoteTimeout(Duration.ofSeconds(2));
    }

    private static ConditionFactory eventually() {
        return Application.eventually().atMost(Duration.ofSeconds(20));
    }

    private static Consumer<Config> maps(Consumer<MapConfig> settings) {
        return config -> {
            MapConfig maps = new MapConfig(OURS);
            settings.accept(maps);
            config.addMapConfig(maps);
        };
    }

    private static Consumer<Config> store(Object store) {
        return maps(map -> map.setMapStoreConfig(new MapStoreConfig().setImplementation(store)));
    }

    private static Consumer<Config> log(Consumer<RingbufferConfig> settings) {
        return config -> {
            RingbufferConfig log = new RingbufferConfig(OURS);
            settings.accept(log);
            config.addRingBufferConfig(log);
        };
    }

    enum Role {
        CLIENT,
        MEMBER
    }

    private static final class AnyStore extends MapStoreAdapter<Object, Object> {

        private final Map<String, Object> rows = new ConcurrentHashMap<>();

        @Override
        public void store(Object key, Object value) {
            rows.put(text(key), value);
        }

        @Override
        public Object load(Object key) {
            return rows.get(text(key));
        }

        @Override
        public void delete(Object key) {
            rows.remove(text(key));
        }

        private static String text(Object key) {
            return Arrays.deepToString(new Object[] {key});
        }
    }

    private static final class TextLogStore implements RingbufferStore<String> {

        @Override
        public void store(long sequence, String item) {}

        @Override
        public void storeAll(long firstSequence, String[] items) {}

        @Override
        public String load(long sequence) {
            return "";
        }

        @Override
        public long getLargestSequence() {
            return -1;
        }
    }

    private static final class TextLoader extends MapStoreAdapter<String, String> {

        @Override
        public String load(String key) {
            return null;
        }
    }
}
