package io.nearcache.internal.near;

import static io.nearcache.internal.near.TestStore.KEYS;
import static io.nearcache.internal.near.TestStore.MB;
import static io.nearcache.internal.near.TestStore.VALUES;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HeapBudgetTests {

    private static final String KILOBYTE = "x".repeat(1000);

    private final NearStores stores = new NearStores(KEYS, VALUES, 8L * MB, MB);
    private final Footprint footprint = new Footprint(MB);

    @AfterEach
    void close() {
        stores.close();
    }

    @ParameterizedTest
    @EnumSource
    void noPolicyPassesTheBudget(EvictionPolicy policy) {
        TestStore cache = store(NearCacheSettings.builder().evictionPolicy(policy));

        cache.fill("k", 3000, KILOBYTE);

        assertThat(cache.store.size()).isBetween(700L, 1000L);
        assertThat(stores.heapMemoryUsed()).isBetween(MB * 9L / 10, (long) MB);
    }

    @ParameterizedTest
    @EnumSource
    void keysCountInEveryFormatAndAllRoomComesBack(InMemoryFormat format) {
        TestStore cache = store(NearCacheSettings.builder().inMemoryFormat(format));
        String prefix = "k".repeat(50_000);

        cache.fill(prefix, 100, "v");
        assertThat(cache.store.size()).isBetween(15L, 21L);
        cache.store.clear();
        assertThat(stores.heapMemoryUsed()).isZero();

        cache.put("k", "first");
        cache.put("k", KILOBYTE);
        cache.store.invalidate(TestStore.key("k"));
        assertThat(cache.install("k", false, "late", TestStore.CENTURY, false)).isFalse();
        assertThat(stores.heapMemoryUsed()).isZero();
    }

    @Test
    void aLateCacheGetsAnEqualPart() {
        TestStore early = store(NearCacheSettings.builder());
        TestStore late = store(NearCacheSettings.builder());

        early.fill("k", 2000, KILOBYTE);
        late.fill("k", 2000, KILOBYTE);

        assertThat(late.store.size()).isBetween(early.store.size() - 5, early.store.size() + 5);
    }

    @Test
    void aSharedObjectCountsByItsGraphAndNotItsEncoding() {
        Map<Integer, Long> map = new HashMap<>();
        for (int i = 1000; i < 3000; i++) {
            map.put(i, (long) i);
        }

        store(NearCacheSettings.builder().inMemoryFormat(InMemoryFormat.OBJECT)).put("k", map);

        // A node of 32 bytes or more, and two boxes of 16 or more.
        assertThat(stores.heapMemoryUsed()).isBetween(2000 * 64L, 2000 * 130L);
    }

    @Test
    void whatALocalValueHoldsCounts() {
        byte[] captured = new byte[100_000];
        Supplier<Integer> lambda = () -> captured.length;

        assertThat(footprint.of(lambda, 0)).isBetween(100_000L, 100_200L);
    }

    @Test
    void theWalkEndsInCyclesAndInEndlessGraphs() {
        List<Object> cycle = new ArrayList<>(List.of(Thread.currentThread(), getClass()));
        cycle.add(cycle);
        Object[] chain = {};
        for (int i = 0; i < 200_000; i++) {
            chain = new Object[] {chain};
        }

        assertThat(footprint.of(cycle, 0)).isLessThan(200);
        assertThat(footprint.of(chain, 0)).isLessThan(MB);
        assertThat(footprint.of(chain, 200_000)).isEqualTo(Footprint.TOO_LARGE);
    }

    @Test
    void hotLargeValuesGetRoomAmongManyCachesAndOutlastAScan() {
        List<TestStore> caches = Stream.generate(() -> store(NearCacheSettings.builder()))
                .limit(20)
                .toList();
        String large = "x".repeat(200_000);
        caches.forEach(cache -> cache.fill("cold", 1, large));
        List<TestStore> hot = caches.subList(17, 20);

        hot.forEach(cache -> cache.put("hot", large));
        hot.forEach(cache -> cache.put("hot", large));
        caches.forEach(cache -> cache.fill("scan", 3, large));

        assertThat(hot).allMatch(cache -> cache.has("hot"));
        assertThat(stores.heapMemoryUsed()).isLessThanOrEqualTo(MB);
    }

    @Test
    void aLargeValueThatIsReadOutlastsThoseThatOnlyCameTwice() {
        String large = "x".repeat(200_000);
        TestStore hot = store(NearCacheSettings.builder());
        hot.put("hot", large);

        for (int i = 0; i < 20; i++) {
            TestStore cold = store(NearCacheSettings.builder());
            cold.put("cold", large);
            cold.put("cold", large);
            assertThat(cold.has("cold")).isTrue();
            assertThat(hot.get("hot")).isNotNull();
        }
    }

    private TestStore store(NearCacheSettings.Builder settings) {
        return new TestStore(stores, settings);
    }
}
