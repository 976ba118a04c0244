package io.nearcache.benchmarks.cluster;

import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Lab.Instances;
import io.nearcache.benchmarks.lab.Rounds;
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
import io.nearcache.benchmarks.support.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.util.ListStatistics;
import org.openjdk.jmh.util.Statistics;
import org.springframework.cache.Cache;

/** The time from the start of a write until a read on another instance, which had a near copy, returns its effect. */
public final class VisibilityRows {

    private static final int WRITES_A_TURN = 500;
    private static final Object NEW_VALUE = "new";

    /** No turn has to clear the cache, whose late event would drop the next turn's copies. */
    private static final Settings ROOM_FOR_ALL_TURNS = new Settings(CacheVariant.DEFAULT, 50 * WRITES_A_TURN);

    /** Too few to fill one of Hazelcast's batches, and spread over the ten seconds for which it holds one. */
    private static final int SPARSE_WRITES = 50;

    private static final Duration SPARSE_INTERVAL = Duration.ofMillis(200);

    private final Lab lab;
    private final Map<WriteKind, Map<Subject, List<Statistics>>> measured = new EnumMap<>(WriteKind.class);

    public VisibilityRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        List<Row> rows = new ArrayList<>();
        for (WriteKind write : WriteKind.values()) {
            for (int percentile : List.of(50, 99)) {
                rows.add(new Row(
                        "visible." + write.label() + ".p" + percentile,
                        write.label() + ", p" + percentile,
                        List.of(Target.atMost(write == WriteKind.EVICT ? 2 : 3, HAZELCAST_TUNED)),
                        () -> figures(write, percentile)));
            }
        }
        return new Section("From the start of a write until it shows on another instance", rows);
    }

    private Map<String, Figure> figures(WriteKind write, int percentile) {
        Map<String, Figure> figures = new LinkedHashMap<>();
        measured.computeIfAbsent(write, this::measure).forEach((subject, turns) -> {
            List<Double> samples =
                    turns.stream().map(turn -> turn.getPercentile(percentile)).toList();
            figures.put(subject.label(), Figure.of(samples, "ms"));
        });
        return figures;
    }

    private Map<Subject, List<Statistics>> measure(WriteKind write) {
        List<Subject> subjects =
                lab.quick() ? List.of(NEAR_CACHE, HAZELCAST_TUNED) : List.of(NEAR_CACHE, HAZELCAST_TUNED, HAZELCAST);
        Map<Subject, List<Statistics>> turns = new EnumMap<>(Subject.class);
        try (Instances writers = lab.open(subjects, ROOM_FOR_ALL_TURNS);
                Instances readers = lab.open(subjects, ROOM_FOR_ALL_TURNS)) {
            List<Pair> pairs = new ArrayList<>();
            for (int i = 0; i < subjects.size(); i++) {
                pairs.add(new Pair(write, writers.get(i), readers.get(i)));
            }
            List<List<Statistics>> samples =
                    Rounds.take(pairs.subList(0, 2), 10, lab.effort(12, 5), Pair::oneAfterAnother);
            turns.put(NEAR_CACHE, samples.get(0));
            turns.put(HAZELCAST_TUNED, samples.get(1));
            if (subjects.contains(HAZELCAST)) {
                turns.put(HAZELCAST, List.of(pairs.get(2).sparsely()));
            }
        }
        return turns;
    }

    private static final class Pair {

        private final WriteKind write;
        private final Instance writer;
        private final Instance reader;
        private final String name;
        private int nextRank;

        Pair(WriteKind write, Instance writer, Instance reader) {
            this.write = write;
            this.writer = writer;
            this.reader = reader;
            this.name = "visible-" + write.label();
        }

        Statistics oneAfterAnother() {
            ListStatistics millis = new ListStatistics();
            for (Object key : keysWithNearCopies(WRITES_A_TURN)) {
                long start = System.nanoTime();
                write.apply(writer.cache(name), key, NEW_VALUE);
                Waits.closelyUntil("a write to show", () -> shows(key));
                millis.addValue((System.nanoTime() - start) / 1e6);
            }
            return millis;
        }

        Statistics sparsely() {
            ListStatistics millis = new ListStatistics();
            List<Object> unwritten = new ArrayList<>(keysWithNearCopies(SPARSE_WRITES));
            Map<Object, Long> starts = new HashMap<>();
            long begin = System.nanoTime();
            Waits.until("the writes to show", () -> {
                long now = System.nanoTime();
                if (!unwritten.isEmpty()
                        && now - begin >= (SPARSE_WRITES - unwritten.size()) * SPARSE_INTERVAL.toNanos()) {
                    Object key = unwritten.remove(0);
                    starts.put(key, now);
                    write.apply(writer.cache(name), key, NEW_VALUE);
                }
                starts.entrySet().removeIf(start -> {
                    boolean shown = shows(start.getKey());
                    if (shown) {
                        millis.addValue((System.nanoTime() - start.getValue()) / 1e6);
                    }
                    return shown;
                });
                return millis.getN() == SPARSE_WRITES;
            });
            return millis;
        }

        private List<Object> keysWithNearCopies(int count) {
            List<Object> keys = RankedKeys.first(count, unused -> RankedKeys.id(nextRank++));
            reader.seed(name, keys, Payload.STRING);
            reader.fetch(name, keys, Payload.STRING);
            Rounds.restAfterBulkCall();
            long hits = reader.nearHits(name);
            keys.forEach(reader.cache(name)::get);
            Checks.equal("near copies before the writes", count, reader.nearHits(name) - hits);
            return keys;
        }

        private boolean shows(Object key) {
            Cache.ValueWrapper seen = reader.cache(name).get(key);
            return write == WriteKind.EVICT ? seen == null : seen != null && NEW_VALUE.equals(seen.get());
        }
    }
}
