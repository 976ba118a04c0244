package io.nearcache.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.testing.TestHazelcast;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class NearCacheMetricsTests {

    private static final ConditionFactory EVENTUALLY = await().atMost(Duration.ofMinutes(1));

    private final String prefix = TestHazelcast.uniqueName();
    private final MeterRegistry registry = new SimpleMeterRegistry();

    @AutoClose
    private final DefaultNearCacheManager manager = newManager();

    @AutoClose
    private final DefaultNearCacheManager otherInstance = newManager();

    private NearCache cache;

    @BeforeEach
    void bind() {
        cache = manager.getCache("early");
        EVENTUALLY.until(() -> manager.getStatus().trusted());
        new NearCacheMetrics(manager, "main").bindTo(registry);
    }

    @Test
    void countsEachReadOnce() {
        cache.get("a", () -> "value");
        cache.get("absent");
        cache.dropNearCopies();
        for (int i = 0; i < 4; i++) {
            cache.get("a");
        }

        assertThat(value("cache.gets", "result", "hit")).isEqualTo(4);
        assertThat(value("cache.gets", "result", "miss")).isEqualTo(2);
        assertThat(value("nearcache.hits", "tier", "near")).isEqualTo(3);
        assertThat(value("nearcache.hits", "tier", "remote")).isEqualTo(1);
        assertThat(value("cache.puts")).isEqualTo(1);
        assertThat(value("cache.size")).isEqualTo(1);
        assertThat(value("nearcache.memory.used")).isPositive();
        assertThat(value("nearcache.loads")).isEqualTo(1);
        assertThat(registry.get("nearcache.loads").functionTimer().totalTime(TimeUnit.NANOSECONDS))
                .isCloseTo((double) cache.getStatistics().loadTime().toNanos(), within(0.5));
    }

    @Test
    void countsInvalidationsInBothDirectionsAndTimesThem() {
        // First, since an instance that starts repeats the evicts that are not yet confirmed.
        NearCache other = otherInstance.getCache("early");
        cache.evict("a");
        other.evict("b");
        other.evict("c");

        EVENTUALLY.until(() -> value("nearcache.invalidations", "direction", "received") == 2);
        assertThat(value("nearcache.invalidations", "direction", "sent")).isEqualTo(1);
        EVENTUALLY.untilAsserted(() -> assertThat(value("nearcache.invalidation.lag", "percentile", "50"))
                .isBetween(0.0, value("nearcache.invalidation.lag", "percentile", "99")));
    }

    @Test
    void countsAFillThatAnEvictionBeat() {
        cache.get("a", () -> {
            CompletableFuture.runAsync(() -> otherInstance.getCache("early").evict("a"))
                    .join();
            return "old";
        });

        assertThat(value("nearcache.fills.refused")).isEqualTo(1);
        assertThat(value("cache.puts")).isZero();
    }

    @Test
    void countsAnEntryThatCannotBeRead() {
        cache.get("a", () -> "value");
        var map = TestHazelcast.sharedMember().<byte[], byte[]>getMap(cache.getMapName());
        map.keySet().forEach(key -> map.set(key, new byte[] {-1}));
        cache.dropNearCopies();

        cache.get("a");

        assertThat(value("nearcache.entries.unreadable")).isEqualTo(1);
    }

    @Test
    void countsEvictionsOfACacheCreatedLater() {
        manager.configureCache(
                "small", it -> it.evictionPolicy(EvictionPolicy.LRU).evictionSize(2));
        NearCache small = manager.getCache("small");
        for (int key = 0; key < 5; key++) {
            small.get(key, () -> "value");
        }

        EVENTUALLY.until(() -> value("cache.evictions", "name", "small") == 3);
        assertThat(value("cache.size", "cache", "small", "name", "small", "cache.manager", "main"))
                .isEqualTo(2);
    }

    @Test
    void reportsTheStateOfTheManager() {
        assertThat(value("nearcache.native.memory.used")).isZero();
        manager.configureCache("native", it -> it.inMemoryFormat(InMemoryFormat.NATIVE));
        manager.getCache("native").get("a", () -> "value");

        assertThat(value("nearcache.native.memory.used")).isPositive();
        assertThat(value("nearcache.heap.memory.used")).isPositive().isLessThan(value("nearcache.heap.memory.max"));
        assertThat(value("nearcache.trusted", "cache.manager", "main")).isEqualTo(1);
        assertThat(value("nearcache.degraded")).isZero();
        assertThat(value("nearcache.cluster.size")).isEqualTo(1);
        assertThat(value("nearcache.writes.pending")).isZero();
        assertThat(value("nearcache.confirmation.age")).isBetween(0.0, 60.0);
    }

    /** JHipster's metrics page logs a warning for each that has none. */
    @Test
    void everyMeterHasTheTagName() {
        assertThat(registry.getMeters())
                .isNotEmpty()
                .allMatch(meter -> meter.getId().getTag("name") != null);
    }

    @Test
    void everyMeterIsDocumented() throws Exception {
        String manual = Files.readString(Path.of("../docs/operations.md"));

        assertThat(registry.getMeters()).isNotEmpty().allSatisfy(meter -> assertThat(manual)
                .contains("`" + meter.getId().getName() + "`"));
    }

    private double value(String name, String... tags) {
        Meter meter = registry.get(name).tags(tags).meter();
        return meter.measure().iterator().next().getValue();
    }

    private DefaultNearCacheManager newManager() {
        var created = new DefaultNearCacheManager(
                TestHazelcast.sharedMember(), new SettingsRules(), getClass().getClassLoader(), null);
        created.configureManager(
                it -> it.appPrefix(prefix).remoteTimeout(Duration.ofSeconds(30)).maxStaleness(Duration.ofSeconds(60)));
        return created;
    }
}
