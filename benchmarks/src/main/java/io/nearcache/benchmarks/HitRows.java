package io.nearcache.benchmarks;

import static io.nearcache.benchmarks.Subject.CAFFEINE;
import static io.nearcache.benchmarks.Subject.HAZELCAST;
import static io.nearcache.benchmarks.Subject.HAZELCAST_COMPACT;
import static io.nearcache.benchmarks.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.Forks.Scores;
import io.nearcache.benchmarks.HitBenchmark.Call;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The rows that JMH measures. */
final class HitRows {

    private static final String ALLOCATED = "our allocation";
    private static final String OUR_BINARY = "our `binary`";
    private static final HitCase STRING = new HitCase(Call.GET, Variant.DEFAULT, Payload.STRING);
    private static final HitCase RECORD = new HitCase(Call.GET, Variant.DEFAULT, Payload.RECORD);

    private final Lab lab;
    private final Map<List<HitCase>, List<Scores>> measured = new HashMap<>();

    HitRows(Lab lab) {
        this.lab = lab;
    }

    Section shared() {
        List<Target> plain = List.of(
                Target.atMost(1.3, CAFFEINE), Target.fasterBy(4, HAZELCAST_TUNED), Target.roundsToZero(ALLOCATED));
        HitCase pair = new HitCase(Call.GET_TWO_ARGUMENTS, Variant.DEFAULT, Payload.RECORD);
        HitCase proxy = new HitCase(Call.CACHEABLE, Variant.DEFAULT, Payload.RECORD);
        List<Row> rows = new ArrayList<>();
        rows.addAll(rows("hit.string", "`Cache.get`, string", plain, beside(STRING, CAFFEINE, HAZELCAST_TUNED)));
        rows.addAll(rows("hit.record", "`Cache.get`, record", plain, beside(RECORD, CAFFEINE, HAZELCAST_TUNED)));
        rows.addAll(rows("hit.ttl", "with a TTL", plain, beside(RECORD.with(Variant.TTL), CAFFEINE, HAZELCAST_TUNED)));
        rows.addAll(
                rows("hit.pair", "two-argument key", List.of(Target.atMost(1.5, CAFFEINE)), beside(pair, CAFFEINE)));
        rows.addAll(rows(
                "hit.cacheable",
                "`@Cacheable`",
                List.of(Target.atMost(1.15, CAFFEINE)),
                beside(proxy, CAFFEINE, HAZELCAST_TUNED)));
        for (Variant policy : List.of(Variant.LRU, Variant.LFU, Variant.RANDOM)) {
            String name = policy.name().toLowerCase(Locale.ROOT);
            List<Target> faster = List.of(Target.fasterBy(1, HAZELCAST_TUNED));
            rows.addAll(rows("hit." + name, "`" + name + "`", faster, beside(RECORD.with(policy), HAZELCAST_TUNED)));
        }
        return new Section("Near hits on a shared object", rows);
    }

    Section copied() {
        List<Target> faster = List.of(Target.fasterBy(20, HAZELCAST));
        HitCase binary = RECORD.with(Variant.BINARY);
        HitCase bean = new HitCase(Call.GET, Variant.DEFAULT, Payload.BEAN);
        Map<String, HitCase> offHeap = beside(RECORD.with(Variant.NATIVE));
        offHeap.put(OUR_BINARY, binary);
        List<Row> rows = new ArrayList<>();
        rows.addAll(rows("copy.string", "`binary`, string", faster, beside(STRING.with(Variant.BINARY), HAZELCAST)));
        rows.addAll(rows("copy.record", "`binary`, record", faster, beside(binary, HAZELCAST, HAZELCAST_COMPACT)));
        rows.addAll(rows("copy.bean", "default format, bean", faster, beside(bean, HAZELCAST, HAZELCAST_COMPACT)));
        rows.addAll(rows("copy.native", "`native`, record", List.of(Target.atMost(1.3, OUR_BINARY)), offHeap));
        return new Section("Near hits that copy", rows);
    }

    Section growth() {
        return new Section(
                "Growth of a near hit", Scale.ALL.stream().map(this::growth).toList());
    }

    private Row growth(Scale scale) {
        HitCase hits =
                new HitCase(NEAR_CACHE, Call.GET, Variant.DEFAULT, Payload.STRING, scale.entries(), scale.caches());
        return scale.row("hit", () -> figures(beside(hits, CAFFEINE), 1));
    }

    /** Returns our case, and the same for each peer, by column. */
    private static Map<String, HitCase> beside(HitCase ours, Subject... peers) {
        Map<String, HitCase> cases = new LinkedHashMap<>();
        cases.put(NEAR_CACHE.label(), ours);
        Stream.of(peers).forEach(peer -> cases.put(peer.label(), ours.with(peer)));
        return cases;
    }

    private List<Row> rows(String id, String work, List<Target> targets, Map<String, HitCase> cases) {
        return Stream.of(1, 2)
                .map(threads -> Row.threaded(id, work, threads, targets, () -> figures(cases, threads)))
                .toList();
    }

    private Map<String, Figure> figures(Map<String, HitCase> cases, int threads) {
        List<Scores> scores = measured.computeIfAbsent(List.copyOf(cases.values()), all -> Forks.run(all, lab));
        Map<String, Figure> figures = new LinkedHashMap<>();
        cases.keySet()
                .forEach(
                        column -> figures.put(column, scores.get(figures.size()).time(threads)));
        figures.put(ALLOCATED, scores.get(0).allocation());
        return figures;
    }
}
