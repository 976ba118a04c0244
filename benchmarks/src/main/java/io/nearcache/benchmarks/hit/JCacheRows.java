package io.nearcache.benchmarks.hit;

import static io.nearcache.benchmarks.subject.Subject.CAFFEINE;
import static io.nearcache.benchmarks.subject.Subject.HAZELCAST_TUNED;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.hit.Forks.Scores;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Subject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.springframework.util.function.SingletonSupplier;

/** The rows of {@link JCacheHitBenchmark}. */
public final class JCacheRows {

    private static final String ALLOCATED = "our allocation";
    private static final List<Subject> SUBJECTS = List.of(NEAR_CACHE, CAFFEINE, HAZELCAST_TUNED);
    private static final int WARM_UPS = 24;

    private final Supplier<List<Scores>> scores;

    public JCacheRows(Lab lab) {
        this.scores = SingletonSupplier.of(
                () -> Forks.run(SUBJECTS.stream().map(JCacheRows::options).toList(), WARM_UPS, lab));
    }

    public Section section() {
        List<Target> targets = List.of(
                Target.fasterBy(1, CAFFEINE), Target.fasterBy(1, HAZELCAST_TUNED), Target.roundsToZero(ALLOCATED));
        return new Section(
                "Near hits through JCache",
                Stream.of(1, 2)
                        .map(threads -> Row.threaded(
                                "jcache.get", "`javax.cache.Cache.get`", threads, targets, () -> figures(threads)))
                        .toList());
    }

    private Map<String, Figure> figures(int threads) {
        Map<String, Figure> figures = new LinkedHashMap<>();
        for (int i = 0; i < SUBJECTS.size(); i++) {
            figures.put(SUBJECTS.get(i).label(), scores.get().get(i).time(threads));
        }
        figures.put(ALLOCATED, scores.get().get(0).allocation());
        return figures;
    }

    private static ChainedOptionsBuilder options(Subject subject) {
        return Forks.options(256)
                .include(Pattern.quote(JCacheHitBenchmark.class.getName() + ".get"))
                .param("subject", subject.name());
    }
}
