package io.nearcache.benchmarks;

import static io.nearcache.benchmarks.Subject.HAZELCAST;
import static io.nearcache.benchmarks.Subject.HAZELCAST_COMPACT;
import static io.nearcache.benchmarks.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.Subject.NEAR_CACHE;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The heap that each entry of a full near cache takes, with its key and its value. */
final class HeapRows {

    private static final int ENTRIES = 20_000;

    private final Lab lab;

    HeapRows(Lab lab) {
        this.lab = lab;
    }

    Section section() {
        return new Section(
                "Heap for each near entry",
                List.of(
                        row("object", Variant.DEFAULT, Payload.STRING, HAZELCAST_TUNED),
                        row("object-lru", Variant.LRU, Payload.STRING, HAZELCAST_TUNED),
                        row("object", Variant.DEFAULT, Payload.RECORD, HAZELCAST_TUNED),
                        row("binary", Variant.BINARY, Payload.STRING, HAZELCAST),
                        row("binary", Variant.BINARY, Payload.RECORD, HAZELCAST, HAZELCAST_COMPACT),
                        row("binary", Variant.BINARY, Payload.BEAN, HAZELCAST, HAZELCAST_COMPACT),
                        row("native", Variant.NATIVE, Payload.RECORD)));
    }

    private Row row(String format, Variant variant, Payload payload, Subject... peers) {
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

    private Figure measure(Subject subject, Variant variant, Payload payload) {
        try (Instance instance = lab.open(subject, new Settings(variant, ENTRIES))) {
            // What the first use of a class costs is no part of an entry.
            instance.fill("heap-first-use", Keys.ids(Instance.BATCH), payload);
            long bytes = Heap.ofNearCopies(instance, List.of("heap"), ENTRIES, payload);
            return Figure.exact(Math.rint((double) bytes / ENTRIES), "B");
        }
    }
}
