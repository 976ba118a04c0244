package io.nearcache.internal.near;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionTests {

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "NONE")
    void sizeHoldsAsSoonAsAnInstallReturns(EvictionPolicy policy) {
        for (int size : new int[] {1, 2, 100}) {
            TestStore near = store(policy, size);
            for (int i = 1; i <= 500; i++) {
                near.put("k" + i, "value");
                assertThat(near.store.size()).isEqualTo(Math.min(i, size));
            }
            assertThat(near.store.evictions()).isEqualTo(500 - size);
        }
    }

    @Test
    void noneIgnoresTheSize() {
        TestStore near = store(EvictionPolicy.NONE, 10);
        near.fill("k", 500, "value");
        assertThat(near.countHeld("k", 500)).isEqualTo(500);
        assertThat(near.store.evictions()).isZero();
    }

    /** A full cache has 100 keys that were read often, then 100 that were read once, and then gets 50 new keys. */
    @ParameterizedTest
    @CsvSource({"LRU, 50, 50, 100, 100", "LFU, 100, 100, 85, 99", "RANDOM, 65, 90, 65, 90"})
    void policyPicksItsOwnVictims(EvictionPolicy policy, long minOften, long maxOften, long minLast, long maxLast) {
        TestStore near = store(policy, 200);
        near.fill("often", 100, "value");
        near.fill("last", 100, "value");
        read(near, "often", 100, 10);
        read(near, "last", 100, 1);
        near.fill("new", 50, "value");
        assertThat(near.countHeld("often", 100)).isBetween(minOften, maxOften);
        assertThat(near.countHeld("last", 100)).isBetween(minLast, maxLast);
    }

    @Test
    void lruGoesByUseAndNotByInstall() {
        TestStore near = store(EvictionPolicy.LRU, 3);
        near.fill("k", 3, "value");
        read(near, "k", 1, 1);
        near.put("new", "value");
        assertThat(IntStream.range(0, 3).mapToObj(i -> near.has("k" + i))).containsExactly(true, false, true);
    }

    @Test
    void lfuForgetsWhatWasPopularOnce() {
        TestStore near = store(EvictionPolicy.LFU, 20);
        near.fill("old", 20, "value");
        read(near, "old", 20, 100);
        for (int i = 0; i < 5_000; i++) {
            near.put("new" + i, "value");
            near.get("new" + i);
            near.get("new" + i);
        }
        assertThat(near.countHeld("old", 20)).isZero();
    }

    @ParameterizedTest
    @CsvSource({"1000, 400", "300000, 15000"})
    void tinyLfuLearnsFromASampleOfALongRunOfHits(int hitsBefore, int hitsOfEachHotKey) {
        TestStore near = store(EvictionPolicy.TINY_LFU, 200);
        near.fill("hot", 50, "value");
        near.fill("cold", 150, "value");
        read(near, "cold", 1, hitsBefore);
        read(near, "hot", 50, hitsOfEachHotKey);
        for (int i = 0; i < 300; i++) {
            near.put("scan" + i, "value");
            near.get("scan" + i);
            near.get("scan" + i);
        }
        assertThat(near.countHeld("hot", 50)).isGreaterThanOrEqualTo(48);
        assertThat(near.countHeld("cold", 150)).isLessThan(75);
    }

    private static TestStore store(EvictionPolicy policy, int size) {
        return TestStore.onHeap(
                NearCacheSettings.builder().evictionPolicy(policy).evictionSize(size));
    }

    private static void read(TestStore near, String prefix, int count, int times) {
        for (int i = 0; i < count * times; i++) {
            near.advance(1);
            near.get(prefix + (i % count));
        }
    }
}
