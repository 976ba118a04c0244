package io.nearcache.internal.near;

import static io.nearcache.internal.near.TestStore.MB;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.internal.codec.value.Value;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** How caches are bounded in native memory, and how they share it. */
class NativeBudgetTests {

    private static final long BUDGET = 10 * MB;
    private static final byte[] VALUE = new byte[50_000];
    private static final long FOOTPRINT =
            NativeMemory.footprint(TestStore.VALUES.encode(VALUE).payload().length);
    private static final int FITTING = (int) (BUDGET / FOOTPRINT);

    @AutoClose
    private final NearStores stores = TestStore.stores(BUDGET);

    static Stream<Arguments> bounds() {
        return Stream.of(EvictionPolicy.values())
                .flatMap(policy -> Stream.of(
                        Arguments.of(policy, MaxSizePolicy.ENTRY_COUNT, 30, 30 * FOOTPRINT),
                        Arguments.of(policy, MaxSizePolicy.ENTRY_COUNT, 10_000, BUDGET),
                        Arguments.of(policy, MaxSizePolicy.USED_NATIVE_MEMORY_SIZE, 3, 3 * MB),
                        Arguments.of(policy, MaxSizePolicy.USED_NATIVE_MEMORY_SIZE, 99, BUDGET),
                        Arguments.of(policy, MaxSizePolicy.USED_NATIVE_MEMORY_PERCENTAGE, 20, 2 * MB),
                        Arguments.of(policy, MaxSizePolicy.FREE_NATIVE_MEMORY_SIZE, 3, 7 * MB),
                        Arguments.of(policy, MaxSizePolicy.FREE_NATIVE_MEMORY_PERCENTAGE, 20, 8 * MB)));
    }

    @ParameterizedTest
    @MethodSource("bounds")
    void cacheFillsUpToItsBoundAndNoFurther(EvictionPolicy policy, MaxSizePolicy maxSizePolicy, int size, long bound) {
        boolean evicts = policy != EvictionPolicy.NONE;
        long held = (evicts ? bound : BUDGET) / FOOTPRINT;
        TestStore near = store(policy, maxSizePolicy, size);
        Value value = TestStore.VALUES.encode(VALUE);
        for (int i = 1; i <= 300; i++) {
            assertThat(near.put("k" + i, value)).isEqualTo(evicts || i <= held);
            assertThat(stores.nativeMemoryUsed()).isEqualTo(Math.min(i, held) * FOOTPRINT);
        }
        assertThat(near.store.evictions()).isEqualTo(evicts ? 300 - held : 0);
    }

    @ParameterizedTest
    @EnumSource
    void lateCacheGetsAnEqualPart(EvictionPolicy policy) {
        TestStore early = store(EvictionPolicy.TINY_LFU, MaxSizePolicy.ENTRY_COUNT, 10_000);
        TestStore late = store(policy, MaxSizePolicy.ENTRY_COUNT, 10_000);
        early.fill("k", 300, VALUE);
        late.fill("k", 300, VALUE);
        early.fill("more", 300, VALUE);
        assertThat(late.store.size()).isBetween(FITTING / 2 - 1L, FITTING / 2 + 1L);
        assertThat(early.store.size() + late.store.size()).isEqualTo(FITTING);
    }

    @Test
    void lateCacheGetsRoomWithoutTakingWhatMustStayFree() {
        TestStore early = store(EvictionPolicy.LRU, MaxSizePolicy.FREE_NATIVE_MEMORY_PERCENTAGE, 50);
        TestStore late = store(EvictionPolicy.LRU, MaxSizePolicy.FREE_NATIVE_MEMORY_PERCENTAGE, 50);
        early.fill("k", 300, VALUE);
        late.fill("k", 300, VALUE);
        assertThat(late.store.size()).isBetween(FITTING / 4 - 1L, FITTING / 4 + 1L);
        assertThat(stores.nativeMemoryUsed()).isLessThanOrEqualTo(BUDGET / 2);
    }

    @Test
    void usedMemoryCountsOneCacheAndFreeMemoryCountsAll() {
        store(EvictionPolicy.LRU, MaxSizePolicy.USED_NATIVE_MEMORY_SIZE, 2).fill("k", 300, VALUE);
        store(EvictionPolicy.LRU, MaxSizePolicy.USED_NATIVE_MEMORY_SIZE, 2).fill("k", 300, VALUE);
        assertThat(stores.nativeMemoryUsed()).isBetween(4 * MB - 2 * FOOTPRINT, 4L * MB);
        store(EvictionPolicy.LRU, MaxSizePolicy.FREE_NATIVE_MEMORY_SIZE, 3).fill("k", 300, VALUE);
        assertThat(stores.nativeMemoryUsed()).isBetween(7 * MB - FOOTPRINT, 7L * MB);
    }

    @Test
    void cacheThatNeverEvictsGivesNothingUp() {
        TestStore keeper = store(EvictionPolicy.NONE, MaxSizePolicy.ENTRY_COUNT, 1);
        keeper.fill("k", FITTING - 5, VALUE);
        TestStore late = store(EvictionPolicy.LRU, MaxSizePolicy.ENTRY_COUNT, 10_000);
        late.fill("k", 50, VALUE);
        assertThat(keeper.store.size()).isEqualTo(FITTING - 5);
        assertThat(late.store.size()).isEqualTo(5);
    }

    @Test
    void valueThatCannotFitEvictsNothing() {
        TestStore small = store(EvictionPolicy.LRU, MaxSizePolicy.USED_NATIVE_MEMORY_SIZE, 1);
        TestStore large = store(EvictionPolicy.LRU, MaxSizePolicy.ENTRY_COUNT, 10_000);
        TestStore other = store(EvictionPolicy.LRU, MaxSizePolicy.ENTRY_COUNT, 10_000);
        small.fill("k", 10, VALUE);
        large.fill("k", 10, VALUE);
        other.fill("k", 120, VALUE);
        assertThat(small.put("over its limit", new byte[MB])).isFalse();
        assertThat(large.put("over the budget", new byte[10 * MB])).isFalse();
        assertThat(large.put("over its part", new byte[7 * MB])).isFalse();
        assertThat(stores.nativeMemoryUsed()).isEqualTo(140 * FOOTPRINT);
    }

    private TestStore store(EvictionPolicy policy, MaxSizePolicy maxSizePolicy, int size) {
        return new TestStore(
                stores,
                NearCacheSettings.builder()
                        .inMemoryFormat(InMemoryFormat.NATIVE)
                        .evictionPolicy(policy)
                        .maxSizePolicy(maxSizePolicy)
                        .evictionSize(size));
    }
}
