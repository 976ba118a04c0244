package io.nearcache.internal.near;

import static io.nearcache.internal.near.TestStore.KEYS;
import static io.nearcache.internal.near.TestStore.MB;
import static io.nearcache.internal.near.TestStore.VALUES;
import static io.nearcache.internal.near.TestStore.key;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.codec.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** What is really taken from the system. */
class NativeMemoryTests {

    private final AtomicLong taken = new AtomicLong();
    private long jvmLimit = Long.MAX_VALUE;
    private final AtomicLong peak = new AtomicLong();

    @Test
    void memoryIsTakenAsNeededAndGivenBack() {
        NearStores stores = stores(256 * MB);
        TestStore near = store(stores, EvictionPolicy.TINY_LFU);
        assertThat(taken()).isZero();
        near.put("small", "value");
        assertThat(taken()).isEqualTo(MB);
        near.put("large", new byte[3 * MB]);
        assertThat(taken()).isEqualTo(4 * MB);
        near.store.invalidate(key("large"));
        near.store.sweep(near.now);
        assertThat(taken()).isEqualTo(MB);
        near.store.close();
        assertThat(taken()).isZero();
    }

    @Test
    void closingTheStoresGivesBackWhatOpenOnesHold() {
        NearStores stores = stores(4 * MB);
        TestStore near = store(stores, EvictionPolicy.LRU);
        near.put("a", "one");
        stores.close();
        assertThat(taken()).isZero();
        assertThat(near.get("a")).isNull();
        assertThat(store(stores, EvictionPolicy.LRU).put("a", "two")).isFalse();
        assertThat(taken()).isZero();
    }

    @Test
    void largeValueFitsInScatteredGaps() {
        try (NearStores stores = stores(2 * MB + 1_000)) {
            TestStore near = store(stores, EvictionPolicy.NONE);
            near.fill("k", 3_000, new byte[1_000]);
            IntStream.range(0, 1_500).forEach(i -> near.store.invalidate(key("k" + 2 * i)));
            byte[] large = randomBytes(1, 1_000_000);
            assertThat(near.put("large", large)).isTrue();
            assertThat(near.get("large")).isEqualTo(large);
            assertThat(near.get("k1")).isEqualTo(new byte[1_000]);
            assertThat(peak.get()).isBetween(2L * MB, 2L * MB + 1_000);
        }
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void cacheMakesDoWithWhatTheJvmAllows(CapturedOutput output) {
        jvmLimit = 2 * MB;
        try (NearStores stores = stores(256 * MB)) {
            TestStore near = store(stores, EvictionPolicy.LRU);
            near.fill("k", 100, new byte[100_000]);
            assertThat(near.store.size()).isEqualTo(20);
            assertThat(near.has("k99")).isTrue();
            assertThat(output.getAll()).containsOnlyOnce("-XX:MaxDirectMemorySize");
        }
    }

    @Test
    void freedBytesCannotBeRead() {
        NativeMemory memory = new NativeMemory(MB);
        NativeShare share =
                new NativeShare(memory, List.of(), NearCacheSettings.builder().build());
        NativeBytes bytes = share.keep(new byte[] {1, 2, 3});
        assertThat(bytes.read()).containsExactly(1, 2, 3);
        bytes.release();
        assertThat(bytes.read()).isNull();
        memory.close();
    }

    /** Blocks are used again at once, so a read of freed memory would return the bytes of another key. */
    @Test
    void readersRacingWithEvictionsSeeOnlyTheirOwnValues() throws Exception {
        NearStores stores = stores(MB + MB / 2);
        List<TestStore> caches = Stream.of(EvictionPolicy.TINY_LFU, EvictionPolicy.LRU, EvictionPolicy.RANDOM)
                .map(policy -> store(stores, policy))
                .toList();
        List<Value> values = IntStream.range(0, 16)
                .mapToObj(i -> VALUES.encode(randomBytes(i, 1 + i * 12_345)))
                .toList();
        List<Callable<Integer>> users = new ArrayList<>();
        for (int seed = 0; seed < 6; seed++) {
            Random random = new Random(seed);
            users.add(() -> use(caches, values, random));
        }
        ExecutorService threads = Executors.newFixedThreadPool(users.size());
        try {
            for (Future<Integer> hits : threads.invokeAll(users)) {
                assertThat(hits.get()).isPositive();
            }
        } finally {
            threads.shutdown();
        }
        assertThat(caches).allSatisfy(near -> assertThat(near.store.evictions()).isPositive());
        assertThat(peak.get()).isEqualTo(MB + MB / 2);
        stores.close();
        assertThat(stores.nativeMemoryUsed()).isZero();
        assertThat(taken()).isZero();
    }

    private static int use(List<TestStore> caches, List<Value> values, Random random) {
        int hits = 0;
        for (int i = 0; i < 8_000; i++) {
            TestStore near = caches.get(random.nextInt(caches.size()));
            int index = random.nextInt(values.size());
            Value value = values.get(index);
            int action = random.nextInt(100);
            if (action == 0) {
                near.store.clear();
                near.store.sweep(near.now);
            } else if (action < 5) {
                near.store.invalidate(key("k" + index));
            } else if (action < 40) {
                near.put("k" + index, value);
            } else if (near.get("k" + index) instanceof byte[] found) {
                assertThat(Arrays.mismatch(found, (byte[]) value.object())).isEqualTo(-1);
                hits++;
            }
        }
        return hits;
    }

    private NearStores stores(long budget) {
        return new NearStores(KEYS, VALUES, new NativeMemory(budget, this::allocate), 1024L * MB);
    }

    private DirectMemory allocate(int size) {
        if (taken() + size > jvmLimit) {
            throw new OutOfMemoryError("Cannot reserve direct buffer memory");
        }
        DirectMemory slab = DirectMemory.allocate(size);
        peak.accumulateAndGet(taken.addAndGet(size), Math::max);
        return new DirectMemory(slab.bytes(), () -> {
            slab.free();
            taken.addAndGet(-size);
        });
    }

    private long taken() {
        return taken.get();
    }

    private static TestStore store(NearStores stores, EvictionPolicy policy) {
        return new TestStore(
                stores,
                NearCacheSettings.builder()
                        .inMemoryFormat(InMemoryFormat.NATIVE)
                        .evictionPolicy(policy));
    }

    private static byte[] randomBytes(int seed, int length) {
        byte[] bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }
}
