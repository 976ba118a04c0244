package io.nearcache.benchmarks.capacity;

import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST_COMPACT;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Scale;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.NearCacheInstance;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The heap that each entry of a full near cache takes, with its key and its value. */
public final class HeapRows {

    private static final int ENTRIES = 20_000;
    private static final int MAX_ATTEMPTS = 8;
    private static final double TOLERANCE_FOR_EACH_ENTRY = 2;

    private final Lab lab;

    public HeapRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "Heap for each near entry",
                List.of(
                        row("object", CacheVariant.DEFAULT, Payload.STRING, HAZELCAST_TUNED),
                        row("object-lru", CacheVariant.LRU, Payload.STRING, HAZELCAST_TUNED),
                        row("object", CacheVariant.DEFAULT, Payload.RECORD, HAZELCAST_TUNED),
                        row("binary", CacheVariant.BINARY, Payload.STRING, HAZELCAST),
                        row("binary", CacheVariant.BINARY, Payload.RECORD, HAZELCAST, HAZELCAST_COMPACT),
                        row("binary", CacheVariant.BINARY, Payload.BEAN, HAZELCAST, HAZELCAST_COMPACT),
                        row("native", CacheVariant.NATIVE, Payload.RECORD)));
    }

    private Row row(String format, CacheVariant variant, Payload payload, Subject... peers) {
        return new Row(
                "heap." + format + "." + payload.label(),
                format + ", " + payload.label(),
                Stream.of(peers).limit(1).map(peer -> Target.atMost(1, peer)).toList(),
                () -> {
                    Map<String, Figure> figures = new LinkedHashMap<>();
                    Stream.concat(Stream.of(NEAR_CACHE), Stream.of(peers))
                            .forEach(subject -> figures.put(subject.label(), measure(subject, variant, payload)));
                    return figures;
                });
    }

    public Section growth() {
        return new Section(
                "Growth of the heap for each entry",
                Scale.ALL.stream()
                        .map(scale -> scale.row("heap", () -> Map.of(NEAR_CACHE.label(), measure(scale))))
                        .toList());
    }

    /** Measures until two results agree, since an earlier row's objects may become unreachable at any time. */
    private Figure measure(Subject subject, CacheVariant variant, Payload payload) {
        try (Instance instance = lab.open(subject, new Settings(variant, ENTRIES))) {
            double previous = Double.NaN;
            for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
                String name = "heap-" + attempt;
                instance.seed(name, RankedKeys.ids(ENTRIES), payload);
                long before = Heap.liveBytes();
                double bytes = (double) (fetch(instance, List.of(name), ENTRIES, payload) - before) / ENTRIES;
                if (Math.abs(bytes - previous) < TOLERANCE_FOR_EACH_ENTRY) {
                    return Figure.exact(Math.rint(bytes), "B");
                }
                previous = bytes;
            }
            throw new IllegalStateException("The heap did not come to rest");
        }
    }

    /** Measures until dropping the copies brings the heap back to where it was. */
    private Figure measure(Scale scale) {
        List<String> names = scale.cacheNames();
        try (var instance =
                (NearCacheInstance) lab.open(NEAR_CACHE, new Settings(CacheVariant.DEFAULT, scale.size()))) {
            names.forEach(name -> instance.seed(name, RankedKeys.ids(scale.size()), Payload.STRING));
            for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
                long before = Heap.liveBytes();
                long full = fetch(instance, names, scale.size(), Payload.STRING);
                names.forEach(name -> instance.cache(name).dropNearCopies());
                if (Math.abs(Heap.liveBytes() - before) < TOLERANCE_FOR_EACH_ENTRY * scale.entries()) {
                    return Figure.exact(Math.rint((double) (full - before) / scale.entries()), "B");
                }
            }
            throw new IllegalStateException("The heap did not come to rest");
        }
    }

    /** Fills the near tiers, and returns the heap's live bytes. */
    private static long fetch(Instance instance, List<String> caches, int entries, Payload payload) {
        for (String cache : caches) {
            instance.fetch(cache, RankedKeys.ids(entries), payload);
            Checks.equal("near copies", entries, instance.nearSize(cache));
        }
        return Heap.liveBytes();
    }
}
