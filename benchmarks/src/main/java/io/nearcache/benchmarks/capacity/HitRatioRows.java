package io.nearcache.benchmarks.capacity;

import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.springframework.cache.Cache;

/** The share of reads that are near hits, when the near tier is too small for the keys. */
public final class HitRatioRows {

    private static final String THEIR_LRU = "Hazelcast LRU";
    private static final String THEIR_LFU = "Hazelcast LFU";
    private static final int SIZE = 500;
    private static final int SKEWED_KEYS = 20 * SIZE;

    private final Lab lab;
    private final int length;

    public HitRatioRows(Lab lab) {
        this.lab = lab;
        this.length = lab.effort(30_000, 10_000);
    }

    public Section section() {
        return new Section(
                "Hit ratio with room for " + SIZE + " entries",
                List.of(
                        row("zipf", "Zipf over 20 times as many keys", this::zipf),
                        row("scan", "the same, with scans of keys that are read once", this::scan),
                        row("loop", "a loop over 1.5 times as many keys", this::loop)));
    }

    private int[] zipf() {
        return RankedKeys.skewedRanks(SKEWED_KEYS, length, 1);
    }

    /** Each 5,000 reads end with a scan of twice the cache's size. */
    private int[] scan() {
        int[] skewed = zipf();
        return IntStream.range(0, length)
                .map(i -> i % (10 * SIZE) < 8 * SIZE ? skewed[i] : SKEWED_KEYS + i)
                .toArray();
    }

    private int[] loop() {
        return IntStream.range(0, length).map(i -> i % (SIZE * 3 / 2)).toArray();
    }

    private Row row(String name, String work, Supplier<int[]> trace) {
        return new Row(
                "ratio." + name, work, List.of(Target.atLeast(1, THEIR_LRU), Target.atLeast(1, THEIR_LFU)), () -> {
                    int[] ranks = trace.get();
                    Map<String, Figure> figures = new LinkedHashMap<>();
                    figures.put(NEAR_CACHE.label(), replay(ranks, NEAR_CACHE, CacheVariant.DEFAULT));
                    figures.put(THEIR_LRU, replay(ranks, HAZELCAST, CacheVariant.LRU));
                    figures.put(THEIR_LFU, replay(ranks, HAZELCAST, CacheVariant.LFU));
                    return figures;
                });
    }

    private Figure replay(int[] ranks, Subject subject, CacheVariant policy) {
        String name = "ratio";
        try (Instance instance = lab.open(subject, new Settings(policy, SIZE))) {
            instance.seed(
                    name,
                    Arrays.stream(ranks).distinct().mapToObj(RankedKeys::id).toList(),
                    Payload.STRING);
            Cache cache = instance.cache(name);
            for (int rank : ranks) {
                Objects.requireNonNull(cache.get(RankedKeys.id(rank)));
            }
            Checks.equal("near copies at the end", SIZE, instance.nearSize(name));
            return Figure.exact(100.0 * instance.nearHits(name) / ranks.length, "%");
        }
    }
}
