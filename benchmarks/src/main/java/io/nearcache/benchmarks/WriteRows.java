package io.nearcache.benchmarks;

import static io.nearcache.benchmarks.Subject.HAZELCAST;
import static io.nearcache.benchmarks.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.Lab.Instances;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.springframework.cache.Cache;

/** Evicts and puts of keys that exist, while a second instance of the same subject listens. */
final class WriteRows {

    static final String CACHE = "writes";
    static final int WRITERS = 16;

    private static final List<Subject> SUBJECTS = List.of(NEAR_CACHE, HAZELCAST, HAZELCAST_TUNED);

    private final Lab lab;

    WriteRows(Lab lab) {
        this.lab = lab;
    }

    Section section() {
        List<Row> rows = new ArrayList<>();
        for (Write write : Write.values()) {
            double latency = write == Write.EVICT ? 2 : 3;
            double throughput = write == Write.EVICT ? 0.8 : 0.5;
            List<Target> latencies =
                    List.of(Target.atMost(latency, HAZELCAST), Target.atMost(latency, HAZELCAST_TUNED));
            List<Target> throughputs = List.of(
                    Target.atLeast(throughput, HAZELCAST.label()), Target.atLeast(throughput, HAZELCAST_TUNED.label()));
            for (int threads : List.of(1, 2, WRITERS)) {
                List<Target> targets = threads == WRITERS ? throughputs : latencies;
                rows.add(Row.threaded(
                        "write." + write.label(), write.label(), threads, targets, () -> measure(write, threads)));
            }
        }
        return new Section("Writes", rows);
    }

    private Map<String, Figure> measure(Write write, int threads) {
        try (Instances writers = lab.open(SUBJECTS, Settings.DEFAULTS);
                Instances listeners = lab.open(SUBJECTS, Settings.DEFAULTS)) {
            listeners.all().forEach(listener -> listener.cache(CACHE));
            return Rounds.compare(
                    writers.all(),
                    lab.warmUps(write.label(), 12),
                    lab.effort(12, 6),
                    unit(threads),
                    writer -> turn(writer, write, threads));
        }
    }

    /** Returns the figure of one turn, in its {@link #unit}. */
    static double turn(Instance writer, Write write, int threads) {
        List<Object> keys = Keys.ids(callsATurn(threads));
        Object value = Payload.RECORD.create();
        Cache cache = writer.cache(CACHE);
        writer.seed(CACHE, keys, Payload.RECORD);
        Rounds.restAfterBulkCall();
        return figure(
                Rounds.secondsUntilSettled(writer, CACHE, threads, keys, key -> write.apply(cache, key, value)),
                threads);
    }

    static int callsATurn(int threads) {
        return threads == WRITERS ? 4000 : 1000;
    }

    static double figure(double secondsOfATurn, int threads) {
        double rate = callsATurn(threads) / secondsOfATurn;
        return threads == WRITERS ? rate : 1e6 * threads / rate;
    }

    static String unit(int threads) {
        return threads == WRITERS ? "a second" : "µs";
    }
}
