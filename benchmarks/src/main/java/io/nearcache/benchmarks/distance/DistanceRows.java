package io.nearcache.benchmarks.distance;

import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** How long a caller waits when the cluster is as far away as in a data centre. */
public final class DistanceRows {

    private static final Duration ROUND_TRIP = Duration.ofMillis(1);
    private static final List<Work> WORKS =
            List.of(Work.REMOTE_HIT, Work.FILL, Work.EVICT, Work.PUT, Work.COMMIT, Work.GET_ALL);

    private final Lab lab;

    public DistanceRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        List<Row> rows = new ArrayList<>();
        for (int threads : List.of(1, 16)) {
            for (Work work : WORKS) {
                rows.add(Row.threaded(
                        "distance." + work.id(), work.label(), threads, targets(work), () -> measure(work, threads)));
            }
        }
        return new Section("A cluster that is 1 ms away", rows);
    }

    private static List<Target> targets(Work work) {
        if (work.keys() > 1) {
            return List.of(Target.fasterBy(10, HAZELCAST));
        }
        return work.equals(Work.EVICT) ? List.of(Target.atMost(1.3, HAZELCAST)) : List.of();
    }

    private Map<String, Figure> measure(Work work, int threads) {
        int calls = threads * (work.keys() > 1 ? 1 : lab.effort(60, 3));
        Duration warmUp = lab.warmUpTime("distance " + work.id());
        try (DistantCluster cluster = new DistantCluster(lab, ROUND_TRIP)) {
            List<Caller> callers =
                    List.of(cluster.open(NEAR_CACHE, Settings.DEFAULTS), cluster.open(HAZELCAST, Settings.DEFAULTS));
            callers.forEach(caller -> cluster.warmUp(caller, work, warmUp));
            List<List<Double>> millis = Rounds.take(
                    callers,
                    lab.effort(1, 0),
                    lab.effort(work.keys() > 1 ? 5 : 8, 1),
                    caller -> cluster.seconds(caller, work, threads, calls) * 1e3 * threads / calls);
            Map<String, Figure> figures = new LinkedHashMap<>();
            figures.put(NEAR_CACHE.label(), Figure.of(millis.get(0), "ms"));
            figures.put(HAZELCAST.label(), Figure.of(millis.get(1), "ms"));
            return figures;
        }
    }
}
