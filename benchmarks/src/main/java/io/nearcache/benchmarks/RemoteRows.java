package io.nearcache.benchmarks;

import static io.nearcache.benchmarks.Subject.HAZELCAST;
import static io.nearcache.benchmarks.Subject.HAZELCAST_TIMEOUT;
import static io.nearcache.benchmarks.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.Lab.Instances;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;
import org.springframework.cache.Cache;

/** The rows whose work is calls to the member. */
final class RemoteRows {

    private static final int CALLS_A_TURN = 1000;
    private static final int WRITERS = 16;

    private final Lab lab;
    private final Set<String> warmPaths = new HashSet<>();
    private final AtomicInteger freshRanks = new AtomicInteger();

    RemoteRows(Lab lab) {
        this.lab = lab;
    }

    Section reads() {
        List<Target> hit = List.of(Target.atMost(1, HAZELCAST_TIMEOUT));
        List<Target> fill = List.of(Target.fasterBy(1, HAZELCAST));
        BiConsumer<Cache, Object> get = (cache, key) -> Objects.requireNonNull(cache.get(key));
        BiConsumer<Cache, Object> getOrLoad = (cache, key) -> cache.get(key, () -> {
            throw new IllegalStateException("A remote hit ran its loader");
        });
        List<Row> rows = new ArrayList<>();
        for (int threads : List.of(1, 2)) {
            rows.add(Row.threaded(
                    "remote.get.string", "remote hit, string", threads, hit, () -> hits(get, Payload.STRING, threads)));
            rows.add(Row.threaded(
                    "remote.get.record", "remote hit, record", threads, hit, () -> hits(get, Payload.RECORD, threads)));
            rows.add(Row.threaded(
                    "remote.sync",
                    "remote hit, record, `sync = true`",
                    threads,
                    hit,
                    () -> hits(getOrLoad, Payload.RECORD, threads)));
            rows.add(Row.threaded(
                    "remote.fill", "miss and fill, record, `sync = true`", threads, fill, () -> fills(threads)));
        }
        return new Section("Reads from the cluster", rows);
    }

    Section writes() {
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
                        "write." + write.label(), write.label(), threads, targets, () -> writes(write, threads)));
            }
        }
        return new Section("Writes", rows);
    }

    private Map<String, Figure> hits(BiConsumer<Cache, Object> read, Payload payload, int threads) {
        String name = "remote-hits";
        List<Object> keys = Keys.ids(Settings.DEFAULT_SIZE);
        int[] ranks = Keys.skewedRanks(keys.size(), CALLS_A_TURN, 1);
        Settings settings = new Settings(Variant.REMOTE_ONLY, keys.size());
        try (Instances readers = lab.open(List.of(NEAR_CACHE, HAZELCAST, HAZELCAST_TIMEOUT), settings)) {
            readers.all().forEach(reader -> reader.seed(name, keys, payload));
            return compare("get " + payload, readers, "µs", reader -> {
                Cache cache = reader.cache(name);
                return Rounds.latency(threads, ranks.length, i -> read.accept(cache, keys.get(ranks[i])));
            });
        }
    }

    private Map<String, Figure> fills(int threads) {
        Object value = Payload.RECORD.create();
        try (Instances loaders = lab.open(List.of(NEAR_CACHE, HAZELCAST), Settings.DEFAULTS)) {
            return compare("fill", loaders, "µs", loader -> {
                Cache cache = loader.cache("fills");
                int first = freshRanks.getAndAdd(CALLS_A_TURN);
                AtomicInteger loads = new AtomicInteger();
                double latency = Rounds.latency(
                        threads,
                        CALLS_A_TURN,
                        i -> cache.get(Keys.id(first + i), () -> {
                            loads.incrementAndGet();
                            return value;
                        }));
                Checks.equal("loads", CALLS_A_TURN, loads.get());
                Objects.requireNonNull(cache.get(Keys.id(first)), "The fill was not stored");
                return latency;
            });
        }
    }

    /** Writes keys that exist, while a second instance of the same subject listens. */
    private Map<String, Figure> writes(Write write, int threads) {
        String name = "writes";
        List<Subject> subjects = List.of(NEAR_CACHE, HAZELCAST, HAZELCAST_TUNED);
        List<Object> keys = Keys.ids(threads == WRITERS ? 4 * CALLS_A_TURN : CALLS_A_TURN);
        Object value = Payload.RECORD.create();
        try (Instances writers = lab.open(subjects, Settings.DEFAULTS);
                Instances listeners = lab.open(subjects, Settings.DEFAULTS)) {
            listeners.all().forEach(listener -> listener.cache(name));
            return compare(write.label(), writers, threads == WRITERS ? "a second" : "µs", writer -> {
                Cache cache = writer.cache(name);
                writer.seed(name, keys, Payload.RECORD);
                Rounds.rest();
                double latency = Rounds.latency(threads, keys.size(), i -> write.apply(cache, keys.get(i), value));
                return threads == WRITERS ? threads * 1e6 / latency : latency;
            });
        }
    }

    /** A path's first row waits for the compilers, in this JVM and in the member's. */
    private Map<String, Figure> compare(
            String path, Instances instances, String unit, ToDoubleFunction<Instance> turn) {
        int dropped = warmPaths.add(path) ? lab.effort(20, 12) : 2;
        return Rounds.compare(instances.all(), dropped, lab.effort(10, 5), unit, turn);
    }
}
