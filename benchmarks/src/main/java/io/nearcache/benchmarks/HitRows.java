package io.nearcache.benchmarks;

import static io.nearcache.benchmarks.Subject.CAFFEINE;
import static io.nearcache.benchmarks.Subject.HAZELCAST;
import static io.nearcache.benchmarks.Subject.HAZELCAST_COMPACT;
import static io.nearcache.benchmarks.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.HitBenchmark.Call;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.openjdk.jmh.results.RunResult;

/** The rows that JMH measures. */
final class HitRows {

    private static final String ALLOCATED = "Near Cache allocates";
    private static final String OUR_BINARY = "Near Cache `binary`";
    private static final List<Subject> SHARING = List.of(CAFFEINE, HAZELCAST_TUNED);

    private final Lab lab;

    HitRows(Lab lab) {
        this.lab = lab;
    }

    Section shared() {
        List<Target> plain = List.of(
                Target.atMost(1.3, CAFFEINE), Target.fasterBy(4, HAZELCAST_TUNED), Target.roundsToZero(ALLOCATED));
        List<Row> rows = new ArrayList<>();
        for (int threads = 1; threads <= 2; threads++) {
            HitCase record = new HitCase(Call.GET, Variant.DEFAULT, Payload.RECORD, threads);
            HitCase string = new HitCase(Call.GET, Variant.DEFAULT, Payload.STRING, threads);
            HitCase pair = new HitCase(Call.GET_TWO_ARGUMENTS, Variant.DEFAULT, Payload.RECORD, threads);
            HitCase proxy = new HitCase(Call.CACHEABLE, Variant.DEFAULT, Payload.RECORD, threads);
            rows.add(row("hit.string", "`Cache.get`, string", string, SHARING, plain));
            rows.add(row("hit.record", "`Cache.get`, record", record, SHARING, plain));
            rows.add(row("hit.ttl", "with a TTL", record.with(Variant.TTL), SHARING, plain));
            rows.add(row(
                    "hit.pair", "two-argument key", pair, List.of(CAFFEINE), List.of(Target.atMost(1.5, CAFFEINE))));
            rows.add(row("hit.cacheable", "`@Cacheable`", proxy, SHARING, List.of(Target.atMost(1.15, CAFFEINE))));
            for (Variant policy : List.of(Variant.LRU, Variant.LFU, Variant.RANDOM)) {
                String name = policy.name().toLowerCase(Locale.ROOT);
                List<Target> faster = List.of(Target.fasterBy(1, HAZELCAST_TUNED));
                rows.add(row("hit." + name, "`" + name + "`", record.with(policy), List.of(HAZELCAST_TUNED), faster));
            }
        }
        return new Section("Near hits on a shared object", rows);
    }

    Section copied() {
        List<Target> targets = List.of(Target.fasterBy(20, HAZELCAST));
        List<Row> rows = new ArrayList<>();
        for (int threads = 1; threads <= 2; threads++) {
            HitCase binary = new HitCase(Call.GET, Variant.BINARY, Payload.RECORD, threads);
            HitCase string = new HitCase(Call.GET, Variant.BINARY, Payload.STRING, threads);
            HitCase bean = new HitCase(Call.GET, Variant.DEFAULT, Payload.BEAN, threads);
            List<Subject> peers = threads == 1 ? List.of(HAZELCAST, HAZELCAST_COMPACT) : List.of(HAZELCAST);
            rows.add(row("copy.string", "`binary`, string", string, List.of(HAZELCAST), targets));
            rows.add(row("copy.record", "`binary`, record", binary, peers, targets));
            rows.add(row("copy.bean", "default format, bean", bean, peers, targets));
            rows.add(nativeRow(binary));
        }
        return new Section("Near hits that copy", rows);
    }

    Section growth() {
        List<Row> rows = new ArrayList<>();
        for (int entries : List.of(10_000, 100_000, 1_000_000)) {
            rows.add(growthRow(entries, 1));
        }
        for (int caches : List.of(10, 100)) {
            rows.add(growthRow(Settings.DEFAULT_SIZE, caches));
        }
        return new Section("Growth of a near hit", rows);
    }

    private Row growthRow(int entries, int caches) {
        HitCase hits = new HitCase(NEAR_CACHE, Call.GET, Variant.DEFAULT, Payload.STRING, 1, entries, caches);
        return new Row(
                "growth.hit." + entries + "x" + caches,
                Row.count(entries, "entry", "entries") + " in " + Row.count(caches, "cache", "caches"),
                List.of(),
                () -> figures(hits, List.of(CAFFEINE)));
    }

    private Row nativeRow(HitCase binary) {
        List<Target> targets = List.of(Target.atMost(1.3, OUR_BINARY));
        return Row.threaded("copy.native", "`native`, record", binary.threads(), targets,
            () -> figures(List.of(NEAR_CACHE.label(), OUR_BINARY), List.of(binary.with(Variant.NATIVE), binary)));
    }

    private Row row(String id, String work, HitCase hits, List<Subject> peers, List<Target> targets) {
        return Row.threaded(id, work, hits.threads(), targets, () -> figures(hits, peers));
    }

    private Map<String, Figure> figures(HitCase hits, List<Subject> peers) {
        List<Subject> subjects = Stream.concat(Stream.of(NEAR_CACHE), peers.stream()).toList();
        return figures(subjects.stream().map(Subject::label).toList(), subjects.stream().map(hits::with).toList());
    }

    /** The first case is the one that the row is about. */
    private Map<String, Figure> figures(List<String> columns, List<HitCase> cases) {
        List<RunResult> results = Forks.run(cases, lab);
        Map<String, Figure> figures = new LinkedHashMap<>();
        for (int i = 0; i < columns.size(); i++) {
            figures.put(columns.get(i), Figure.of(results.get(i).getPrimaryResult().getStatistics(), "ns"));
        }
        double bytes = Objects.requireNonNull(results.get(0).getSecondaryResults().get("gc.alloc.rate.norm")).getScore();
        // The fraction comes from the instance's other threads, which JMH counts too.
        figures.put(ALLOCATED, Figure.exact(Math.rint(bytes), "B"));
        return figures;
    }
}
