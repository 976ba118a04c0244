package io.nearcache.benchmarks.hit;

import static io.nearcache.benchmarks.subject.Subject.CAFFEINE;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST_COMPACT;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.hit.Forks.Scores;
import io.nearcache.benchmarks.hit.HitBenchmark.Call;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Scale;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.Subject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The rows that JMH measures. */
public final class HitRows {

    private static final String ALLOCATED = "our allocation";
    private static final String OUR_BINARY = "our `binary`";
    private static final String PLAIN = "a plain hit";
    private static final HitCase STRING = new HitCase(Call.GET, CacheVariant.DEFAULT, Payload.STRING);
    private static final HitCase RECORD = new HitCase(Call.GET, CacheVariant.DEFAULT, Payload.RECORD);

    private final Lab lab;
    private final Map<List<HitCase>, List<Scores>> measured = new HashMap<>();

    public HitRows(Lab lab) {
        this.lab = lab;
    }

    public Section shared() {
        List<Target> plain = List.of(
                Target.atMost(1.3, CAFFEINE), Target.fasterBy(4, HAZELCAST_TUNED), Target.roundsToZero(ALLOCATED));
        HitCase pair = new HitCase(Call.GET_TWO_ARGUMENTS, CacheVariant.DEFAULT, Payload.RECORD);
        HitCase proxy = new HitCase(Call.CACHEABLE, CacheVariant.DEFAULT, Payload.RECORD);
        List<Row> rows = new ArrayList<>();
        rows.addAll(rows("hit.string", "`Cache.get`, string", plain, beside(STRING, CAFFEINE, HAZELCAST_TUNED)));
        rows.addAll(rows("hit.record", "`Cache.get`, full cache", plain, beside(RECORD, CAFFEINE, HAZELCAST_TUNED)));
        rows.addAll(rows(
                "hit.room",
                "`Cache.get`, 2,000 keys in a cache of 10,000",
                List.of(Target.atMost(1.1, CAFFEINE)),
                beside(RECORD.withRoom(), CAFFEINE, HAZELCAST_TUNED)));
        rows.addAll(
                rows("hit.ttl", "with a TTL", plain, beside(RECORD.with(CacheVariant.TTL), CAFFEINE, HAZELCAST_TUNED)));
        rows.addAll(
                rows("hit.pair", "two-argument key", List.of(Target.atMost(1.5, CAFFEINE)), beside(pair, CAFFEINE)));
        rows.addAll(rows(
                "hit.cacheable",
                "`@Cacheable`",
                List.of(Target.atMost(1.15, CAFFEINE)),
                beside(proxy, CAFFEINE, HAZELCAST_TUNED)));
        for (CacheVariant policy : List.of(CacheVariant.LRU, CacheVariant.LFU, CacheVariant.RANDOM)) {
            String name = policy.name().toLowerCase(Locale.ROOT);
            List<Target> faster = List.of(Target.fasterBy(1, HAZELCAST_TUNED));
            rows.addAll(rows("hit." + name, "`" + name + "`", faster, beside(RECORD.with(policy), HAZELCAST_TUNED)));
        }
        return new Section("Near hits on a shared object", rows);
    }

    public Section copied() {
        List<Target> faster = List.of(Target.fasterBy(20, HAZELCAST));
        HitCase binary = RECORD.with(CacheVariant.BINARY);
        HitCase bean = new HitCase(Call.GET, CacheVariant.DEFAULT, Payload.BEAN);
        Map<String, HitCase> offHeap = beside(RECORD.with(CacheVariant.NATIVE));
        offHeap.put(OUR_BINARY, binary);
        List<Row> rows = new ArrayList<>();
        rows.addAll(
                rows("copy.string", "`binary`, string", faster, beside(STRING.with(CacheVariant.BINARY), HAZELCAST)));
        rows.addAll(rows("copy.record", "`binary`, record", faster, beside(binary, HAZELCAST, HAZELCAST_COMPACT)));
        rows.addAll(rows("copy.bean", "default format, bean", faster, beside(bean, HAZELCAST, HAZELCAST_COMPACT)));
        rows.addAll(rows("copy.native", "`native`, record", List.of(Target.atMost(1.3, OUR_BINARY)), offHeap));
        return new Section("Near hits that copy", rows);
    }

    public Section features() {
        HitCase proxy = new HitCase(Call.CACHEABLE, CacheVariant.DEFAULT, Payload.RECORD);
        List<Row> rows = new ArrayList<>();
        rows.addAll(besidePlain("feature.strict", "`Cache.get`, strict", RECORD, CacheVariant.STRICT, 1.1));
        rows.addAll(besidePlain("feature.tagged.get", "`Cache.get`, tagged", RECORD, CacheVariant.TAGGED, 1.3));
        rows.addAll(besidePlain("feature.tagged.cacheable", "`@Cacheable`, tagged", proxy, CacheVariant.TAGGED, 1.3));
        for (CacheVariant tracked : List.of(CacheVariant.TRACKED_ONE, CacheVariant.TRACKED_HUNDRED)) {
            String id = tracked == CacheVariant.TRACKED_ONE ? "feature.tracked.one" : "feature.tracked.hundred";
            String count = tracked == CacheVariant.TRACKED_ONE ? "1 dependency" : "100 dependencies";
            rows.addAll(besidePlain(id + ".get", "`Cache.get`, " + count, RECORD, tracked, 1.3));
            rows.addAll(besidePlain(id + ".cacheable", "`@Cacheable`, " + count, proxy, tracked, 1.3));
        }
        return new Section("Strict, tagged and tracked hits", rows);
    }

    private List<Row> besidePlain(String id, String work, HitCase plain, CacheVariant variant, double ratio) {
        Map<String, HitCase> cases = beside(plain.with(variant));
        cases.put(PLAIN, plain);
        return rows(id, work, List.of(Target.atMost(ratio, PLAIN)), cases);
    }

    public Section growth() {
        return new Section(
                "Growth of a near hit", Scale.ALL.stream().map(this::growth).toList());
    }

    private Row growth(Scale scale) {
        HitCase hits = new HitCase(
                NEAR_CACHE,
                Call.GET,
                CacheVariant.DEFAULT,
                Payload.STRING,
                scale.entries(),
                scale.caches(),
                scale.size());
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
