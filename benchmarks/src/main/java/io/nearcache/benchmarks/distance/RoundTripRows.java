package io.nearcache.benchmarks.distance;

import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.NearCacheManager;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Orders;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.subject.TaggedOrders;
import io.nearcache.benchmarks.support.Checks;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The round trips that a caller waits for: its time, divided by a delay that is long enough to hide most other costs. */
public final class RoundTripRows {

    private static final Duration ROUND_TRIP = Duration.ofMillis(20);
    private static final Settings STRICT = new Settings(CacheVariant.STRICT, Settings.DEFAULT_SIZE);
    private static final Settings TAGGED = new Settings(CacheVariant.TAGGED, Settings.DEFAULT_SIZE);
    private static final String UNIT = "trips";

    private final Lab lab;

    public RoundTripRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "Round trips",
                List.of(
                        row(Work.REMOTE_HIT, List.of()),
                        row(Work.FILL, under(2.4)),
                        row(Work.SYNC_FILL, List.of()),
                        new Row(
                                "trips.tagged",
                                Work.TAGGED_FILL.label(),
                                under(2.4),
                                () -> measure(Work.TAGGED_FILL, List.of(NEAR_CACHE), TAGGED)),
                        row(Work.TRANSACTION_FILL, under(2.4)),
                        row(Work.EVICT, under(1.4)),
                        row(Work.EVICT_METHOD, under(2.4)),
                        row(Work.PUT, under(2.4)),
                        row(Work.PUT_METHOD, under(3.4)),
                        row(Work.SMALL_COMMIT, under(1.4)),
                        row(Work.COMMIT, under(2)),
                        row(Work.GET_ALL, under(12)),
                        row(Work.FIND_ALL, under(12)),
                        tagRow(1),
                        tagRow(lab.effort(100_000, 1_000)),
                        strictRow(Work.EVICT_METHOD),
                        strictRow(Work.PUT_METHOD),
                        new Row("trips.strict.hit", "strict: a near hit", under(0.1), this::strictHit)));
    }

    private Row strictRow(Work work) {
        return new Row(
                "trips.strict." + work.id(),
                "strict: " + work.label(),
                List.of(),
                () -> measure(work, List.of(NEAR_CACHE), STRICT));
    }

    private Row tagRow(int entries) {
        return new Row(
                entries == 1 ? "trips.tag.one" : "trips.tag.many",
                "`evictTag` of " + Row.count(entries, "entry", "entries"),
                under(1.4),
                () -> evictTag(entries));
    }

    /** Hazelcast would take seconds for a call with many keys, so those are compared only in {@link DistanceRows}. */
    private Row row(Work work, List<Target> targets) {
        List<Subject> subjects = work.keys() > 1 ? List.of(NEAR_CACHE) : List.of(NEAR_CACHE, HAZELCAST);
        return new Row("trips." + work.id(), work.label(), targets, () -> measure(work, subjects, Settings.DEFAULTS));
    }

    private static List<Target> under(double bound) {
        return List.of(Target.under(bound, NEAR_CACHE.label()));
    }

    private Map<String, Figure> measure(Work work, List<Subject> subjects, Settings settings) {
        int calls = work.keys() > 1 ? 1 : lab.effort(4, 1);
        Duration warmUp = lab.warmUpTime("distance " + work.id());
        Map<String, Figure> figures = new LinkedHashMap<>();
        try (DistantCluster cluster = new DistantCluster(lab, ROUND_TRIP)) {
            for (Subject subject : subjects) {
                Caller caller = cluster.open(subject, settings);
                cluster.warmUp(caller, work, warmUp);
                List<List<Double>> trips = Rounds.take(
                        List.of(caller),
                        0,
                        lab.effort(4, 1),
                        only -> trips(cluster.seconds(only, work, 1, calls)) / calls);
                figures.put(subject.label(), Figure.of(trips.get(0), UNIT));
            }
        }
        return figures;
    }

    /** Is timed once, since the entries take far longer to load than to evict. The first rounds warm the code. */
    private Map<String, Figure> evictTag(int entries) {
        try (DistantCluster cluster = new DistantCluster(lab, ROUND_TRIP)) {
            Caller caller =
                    cluster.open(NEAR_CACHE, new Settings(CacheVariant.DEFAULT, Math.max(entries, Instance.BATCH)));
            TaggedOrders orders = caller.instance().service(TaggedOrders.class);
            NearCacheManager manager = (NearCacheManager) caller.instance().manager();
            for (int round = 0; round < lab.effort(200, 1); round++) {
                orders.findAll(cluster.freshKeys(1));
                manager.evictTag(TaggedOrders.IMPORTED);
            }
            List<Object> keys = cluster.freshKeys(entries);
            Checks.equal("loads of new keys", entries, loadsOf(orders, keys));
            Checks.equal("loads before the evict", 0, loadsOf(orders, keys));
            // What the loads left to the background would otherwise be timed.
            caller.instance().settle(TaggedOrders.TAGGED_CACHE, keys.get(entries - 1));
            double seconds =
                    cluster.farAway(() -> Rounds.seconds(1, 1, unused -> manager.evictTag(TaggedOrders.IMPORTED)));
            List<Object> sample = keys.subList(0, Math.min(entries, Instance.BATCH));
            Checks.equal("loads after the evict", sample.size(), loadsOf(orders, sample));
            return Map.of(NEAR_CACHE.label(), Figure.exact(trips(seconds), UNIT));
        }
    }

    private static long loadsOf(Orders orders, List<Object> keys) {
        long before = orders.loads();
        for (int from = 0; from < keys.size(); from += Instance.BATCH) {
            orders.findAll(keys.subList(from, Math.min(keys.size(), from + Instance.BATCH)));
        }
        return orders.loads() - before;
    }

    private Map<String, Figure> strictHit() {
        try (DistantCluster cluster = new DistantCluster(lab, ROUND_TRIP)) {
            Caller caller = cluster.open(NEAR_CACHE, STRICT);
            List<Object> keys = cluster.freshKeys(Instance.BATCH);
            caller.instance().fill(Orders.CACHE, keys, Payload.RECORD);
            double seconds = cluster.farAway(
                    () -> Rounds.seconds(1, keys.size(), i -> caller.orders().find(keys.get(i))));
            Checks.equal("loads", 0, caller.orders().loads());
            // Hundredths are what the other rows resolve.
            return Map.of(NEAR_CACHE.label(), Figure.exact(Math.rint(trips(seconds) / keys.size() * 100) / 100, UNIT));
        }
    }

    private static double trips(double seconds) {
        return seconds * 1e9 / ROUND_TRIP.toNanos();
    }
}
