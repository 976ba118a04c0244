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
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.springframework.cache.Cache;

/** Evicts and puts of keys that exist, while a second instance of the same subject listens. */
public final class WriteRows {

    private static final String CACHE = "writes";
    private static final int WRITERS = 16;

    private static final List<Subject> SUBJECTS = List.of(NEAR_CACHE, HAZELCAST, HAZELCAST_TUNED);

    private final Lab lab;

    public WriteRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        List<Row> rows = new ArrayList<>();
        for (WriteKind write : WriteKind.values()) {
            double latency = write == WriteKind.EVICT ? 2 : 3;
            List<Target> latencies =
                    List.of(Target.atMost(latency, HAZELCAST), Target.atMost(latency, HAZELCAST_TUNED));
            List<Target> throughputs = List.of(Target.atLeast(write == WriteKind.EVICT ? 0.8 : 0.6, HAZELCAST.label()));
            for (int threads : List.of(1, 2, WRITERS)) {
                List<Target> targets = threads == WRITERS ? throughputs : latencies;
                rows.add(Row.threaded(
                        "write." + write.label(), write.label(), threads, targets, () -> measure(write, threads)));
            }
        }
        return new Section("Writes", rows);
    }

    private Map<String, Figure> measure(WriteKind write, int threads) {
        try (Instances writers = lab.open(SUBJECTS, Settings.DEFAULTS);
                Instances listeners = lab.open(SUBJECTS, Settings.DEFAULTS)) {
            listeners.all().forEach(listener -> listener.cache(CACHE));
            return Rounds.compare(
                    writers.all(),
                    lab.effort(lab.warmUps(write.label(), 12), 1),
                    lab.effort(12, 3),
                    unit(threads),
                    writer -> turn(writer, write, threads));
        }
    }

    /** Returns the figure of one turn, in its {@link #unit}. */
    private static double turn(Instance writer, WriteKind write, int threads) {
        List<Object> keys = RankedKeys.ids(callsATurn(threads));
        Object value = Payload.RECORD.create();
        Cache cache = writer.cache(CACHE);
        writer.seed(CACHE, keys, Payload.RECORD);
        Rounds.restAfterBulkCall();
        return figure(
                Rounds.secondsUntilSettled(writer, CACHE, threads, keys, key -> write.apply(cache, key, value)),
                threads);
    }

    private static int callsATurn(int threads) {
        return threads == WRITERS ? 4000 : 1000;
    }

    private static double figure(double secondsOfATurn, int threads) {
        double rate = callsATurn(threads) / secondsOfATurn;
        return threads == WRITERS ? rate : 1e6 * threads / rate;
    }

    private static String unit(int threads) {
        return threads == WRITERS ? "a second" : "µs";
    }
}
