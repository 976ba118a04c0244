package io.nearcache.internal.near;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.internal.nearcache.impl.DefaultNearCache;
import com.hazelcast.internal.serialization.impl.DefaultSerializationServiceBuilder;
import com.hazelcast.spi.properties.HazelcastProperties;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.internal.codec.value.Value;
import java.util.List;
import java.util.Properties;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Replays seeded traces against our stores and against the store of Hazelcast's near cache. */
class HitRatioTests {

    private static final int SIZE = 1_024;
    private static final int LENGTH = 100_000;
    private static final int KEYS = 20_000;
    private static final Value KILOBYTE = TestStore.VALUES.encode("x".repeat(980));

    static Stream<Named<List<String>>> traces() {
        Random random = new Random(1);
        return Stream.of(
                Named.of("zipf", trace(i -> zipf(random))),
                Named.of("scan", trace(i -> i % 10_000 < 8_000 ? zipf(random) : KEYS + i)),
                Named.of("loop", trace(i -> i % (SIZE * 3 / 2))));
    }

    @ParameterizedTest
    @MethodSource("traces")
    void frequencyPoliciesHitAtLeastAsOftenAsHazelcast(List<String> trace) {
        long best = Math.max(hazelcastHits("LRU", trace), hazelcastHits("LFU", trace));
        assertThat(hits(sized(EvictionPolicy.TINY_LFU), trace)).isGreaterThanOrEqualTo(best);
        assertThat(hits(sized(EvictionPolicy.LFU), trace)).isGreaterThanOrEqualTo(best);
    }

    @ParameterizedTest
    @MethodSource("traces")
    void tinyLfuWorksAsWellWhenMemoryIsTheLimit(List<String> trace) {
        long byCount = hits(sized(EvictionPolicy.TINY_LFU), trace);
        NearCacheSettings.Builder oneMegabyte = NearCacheSettings.builder()
                .inMemoryFormat(InMemoryFormat.NATIVE)
                .maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_SIZE)
                .evictionSize(1);
        assertThat(hits(oneMegabyte, trace)).isGreaterThan(byCount * 9 / 10);
    }

    private static NearCacheSettings.Builder sized(EvictionPolicy policy) {
        return NearCacheSettings.builder().evictionPolicy(policy).evictionSize(SIZE);
    }

    private static long hits(NearCacheSettings.Builder settings, List<String> trace) {
        try (NearStores stores = TestStore.stores(4 * TestStore.MB)) {
            TestStore near = new TestStore(stores, settings);
            long hits = 0;
            for (String key : trace) {
                near.advance(1);
                if (near.store.getDirect(key, near.now, true) != null) {
                    hits++;
                } else {
                    near.put(key, KILOBYTE);
                }
            }
            return hits;
        }
    }

    private static long hazelcastHits(String policy, List<String> trace) {
        NearCacheConfig config = new NearCacheConfig().setInMemoryFormat("OBJECT");
        config.getEvictionConfig().setSize(SIZE).setEvictionPolicy(com.hazelcast.config.EvictionPolicy.valueOf(policy));
        DefaultNearCache<String, String> cache = new DefaultNearCache<>(
                "trace",
                config,
                new DefaultSerializationServiceBuilder().build(),
                null,
                HitRatioTests.class.getClassLoader(),
                new HazelcastProperties(new Properties()));
        cache.initialize();
        long hits = 0;
        for (String key : trace) {
            if (cache.get(key) != null) {
                hits++;
            } else {
                cache.put(key, null, "value", null);
            }
        }
        assertThat(cache.size()).isEqualTo(SIZE);
        return hits;
    }

    private static List<String> trace(IntUnaryOperator keyAt) {
        return IntStream.range(0, LENGTH).map(keyAt).mapToObj(key -> "k" + key).toList();
    }

    /** The chance of a key falls with its rank. */
    private static int zipf(Random random) {
        return (int) Math.pow(KEYS, random.nextDouble());
    }
}
