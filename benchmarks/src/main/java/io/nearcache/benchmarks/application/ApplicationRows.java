package io.nearcache.benchmarks.application;

import io.nearcache.benchmarks.application.Deployment.Turn;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.openjdk.jmh.util.ListStatistics;
import org.springframework.util.function.SingletonSupplier;

/** The sample under load, a row for each kind of cache. They are measured together and in turns. */
public final class ApplicationRows {

    private static final Duration ROUND_TRIP = Duration.ofMillis(1);
    private static final int CLIENTS = 8;

    /** One for each instance, which leaves half of two cores to the compilers. */
    private static final int WARM_UP_CLIENTS = 2;

    private final Lab lab;

    /** Holds a failure too, so that the next row does not spend minutes on meeting it again. */
    private final SingletonSupplier<CompletableFuture<List<List<Turn>>>> turns =
            SingletonSupplier.of(() -> CompletableFuture.supplyAsync(this::measure, Runnable::run));

    public ApplicationRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "A whole application",
                Stream.of(Contender.values()).map(this::row).toList());
    }

    @SuppressWarnings("EnumOrdinal") // The turns are in the order of the contenders.
    private Row row(Contender contender) {
        return new Row("app." + contender.id, contender.label, List.of(), () -> {
            List<Turn> own = turns.obtain().join().get(contender.ordinal());
            if (contender == Contender.NONE || contender == Contender.STRICT) {
                Checks.equal(
                        "stale answers",
                        0,
                        own.stream().mapToLong(turn -> turn.answers().stale()).sum());
            }
            return figures(own);
        });
    }

    private List<List<Turn>> measure() {
        Duration warmUp = Duration.ofSeconds(lab.effort(90, 1));
        Duration time = Duration.ofMillis(lab.effort(1500, 500));
        List<Deployment> deployments = new ArrayList<>();
        try {
            List<Supplier<Turn>> runs = new ArrayList<>();
            for (Contender contender : Contender.values()) {
                Deployment deployment = new Deployment(
                        contender, lab.memberFor(Subject.NEAR_CACHE).port());
                deployments.add(deployment);
                System.err.println("Starting and warming the sample with " + contender.label);
                Traffic traffic = deployment.start();
                // Without a break, since the compiler drops the methods that have stopped running from its queue.
                deployment.run(traffic, WARM_UP_CLIENTS, warmUp);
                deployment.setRoundTrip(ROUND_TRIP);
                runs.add(() -> deployment.run(traffic, CLIENTS, time));
            }
            return Rounds.take(runs, lab.effort(1, 0), lab.effort(16, 1), Supplier::get);
        } finally {
            deployments.forEach(Deployment::close);
        }
    }

    private static Map<String, Figure> figures(List<Turn> turns) {
        Map<String, Figure> figures = new LinkedHashMap<>();
        figures.put(
                "requests",
                mean(turns, "a second", turn -> requests(turn) / turn.answers().seconds()));
        figures.put("median", mean(turns, "ms", turn -> millis(turn, 50)));
        figures.put("p99", mean(turns, "ms", turn -> millis(turn, 99)));
        figures.put("database queries", mean(turns, "in 100 requests", turn -> 100 * turn.queries() / requests(turn)));
        long stale = turns.stream().mapToLong(turn -> turn.answers().stale()).sum();
        long reads = turns.stream().mapToLong(turn -> turn.answers().reads()).sum();
        figures.put("stale answers", Figure.exact(100.0 * stale / reads, "% of reads"));
        return figures;
    }

    private static Figure mean(List<Turn> turns, String unit, ToDoubleFunction<Turn> figure) {
        return Figure.of(turns.stream().map(figure::applyAsDouble).toList(), unit);
    }

    private static double requests(Turn turn) {
        return turn.answers().nanos().size();
    }

    private static double millis(Turn turn, int percentile) {
        double[] millis = turn.answers().nanos().stream()
                .mapToDouble(nanos -> nanos / 1e6)
                .toArray();
        return new ListStatistics(millis).getPercentile(percentile);
    }
}
