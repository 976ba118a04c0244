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
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import org.springframework.cache.Cache;

/** The rows whose work is calls to the member. */
final class RemoteRows {

    private static final int CALLS_A_TURN = 500;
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
        String name = "fills";
        Object value = Payload.RECORD.create();
        try (Instances loaders = lab.open(List.of(NEAR_CACHE, HAZELCAST), Settings.DEFAULTS)) {
            return compare("fill", loaders, "µs", loader -> {
                List<Object> keys = Keys.first(CALLS_A_TURN, unused -> Keys.id(freshRanks.getAndIncrement()));
                Cache cache = loader.cache(name);
                AtomicInteger loads = new AtomicInteger();
                double seconds = secondsUntilSettled(
                        loader,
                        name,
                        threads,
                        keys,
                        key -> cache.get(key, () -> {
                            loads.incrementAndGet();
                            return value;
                        }));
                Checks.equal("loads", keys.size(), loads.get());
                Objects.requireNonNull(cache.get(keys.get(0)), "The fill was not stored");
                return seconds * 1e6 * threads / keys.size();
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
            ToDoubleFunction<Instance> turn = writer -> {
                Cache cache = writer.cache(name);
                writer.seed(name, keys, Payload.RECORD);
                Rounds.rest();
                double seconds =
                        secondsUntilSettled(writer, name, threads, keys, key -> write.apply(cache, key, value));
                return threads == WRITERS ? keys.size() / seconds : seconds * 1e6 * threads / keys.size();
            };
            return compare(write.label(), writers, threads == WRITERS ? "a second" : "µs", turn);
        }
    }

    /** Work that is left to the background counts, and does not spill into another subject's turn. */
    private static double secondsUntilSettled(
            Instance instance, String cache, int threads, List<Object> keys, Consumer<Object> call) {
        long start = System.nanoTime();
        Rounds.seconds(threads, keys.size(), i -> call.accept(keys.get(i)));
        instance.settle(cache, keys.get(keys.size() - 1));
        return (System.nanoTime() - start) / 1e9;
    }

    /** A path's first row waits for the compilers, in this JVM and in the member's. */
    private Map<String, Figure> compare(
            String path, Instances instances, String unit, ToDoubleFunction<Instance> turn) {
        int dropped = warmPaths.add(path) ? 24 : 2;
        return Rounds.compare(instances.all(), dropped, lab.effort(12, 6), unit, turn);
    }
}
