package io.nearcache.benchmarks.cluster;

import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST_TIMEOUT;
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
import io.nearcache.benchmarks.support.Checks;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;
import org.springframework.cache.Cache;

/** Reads that go to the member: hits, and misses with their fills. */
public final class RemoteRows {

    private static final int CALLS_A_TURN = 500;

    private final Lab lab;
    private final AtomicInteger freshRanks = new AtomicInteger();

    public RemoteRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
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

    private Map<String, Figure> hits(BiConsumer<Cache, Object> read, Payload payload, int threads) {
        String name = "remote-hits";
        List<Object> keys = RankedKeys.ids(Settings.DEFAULT_SIZE);
        int[] ranks = RankedKeys.skewedRanks(keys.size(), CALLS_A_TURN, 1);
        Settings settings = new Settings(CacheVariant.REMOTE_ONLY, keys.size());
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
                List<Object> keys =
                        RankedKeys.first(CALLS_A_TURN, unused -> RankedKeys.id(freshRanks.getAndIncrement()));
                Cache cache = loader.cache(name);
                AtomicInteger loads = new AtomicInteger();
                double seconds = Rounds.secondsUntilSettled(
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

    private Map<String, Figure> compare(
            String path, Instances instances, String unit, ToDoubleFunction<Instance> turn) {
        return Rounds.compare(instances.all(), lab.warmUps(path, 24), lab.effort(12, 6), unit, turn);
    }
}
