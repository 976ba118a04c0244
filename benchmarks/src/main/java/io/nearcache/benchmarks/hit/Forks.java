package io.nearcache.benchmarks.hit;

import io.nearcache.benchmarks.hit.HitBenchmark.Call;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Machine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.IterationType;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs cases of {@link HitBenchmark} side by side, each in a JVM of its own. */
final class Forks {

    private static final TimeValue ITERATION = TimeValue.milliseconds(100);

    static {
        // JMH's lock keeps two runs from measuring at once, which the turns do here.
        System.setProperty("jmh.ignoreLock", "true");
    }

    private Forks() {}

    static List<Scores> run(List<HitCase> cases, Lab lab) {
        List<ChainedOptionsBuilder> options =
                cases.stream().map(hits -> options(hits, lab)).toList();
        return run(options, cases.get(0).warmUpIterations(), lab);
    }

    static List<Scores> run(List<ChainedOptionsBuilder> cases, int warmUpIterations, Lab lab) {
        int warmUps = lab.effort(warmUpIterations, 6);
        int measurements = lab.effort(24, 6);
        try (Turns turns = new Turns()) {
            List<CompletableFuture<RunResult>> forks = cases.stream()
                    .map(options -> start(options.addProfiler(TurnTaker.class, Integer.toString(turns.port()))
                            .addProfiler(GCProfiler.class)
                            .warmupIterations(warmUps)
                            .measurementIterations(measurements)
                            .build()))
                    .toList();
            try {
                turns.give(cases.size(), warmUps - 1, measurements);
            } catch (IOException e) {
                // A fork's own failure says more. The others end when their turns do.
                turns.close();
                for (CompletableFuture<RunResult> fork : forks) {
                    try {
                        fork.join();
                    } catch (CompletionException failure) {
                        e.addSuppressed(failure);
                    }
                }
                throw e;
            }
            return forks.stream().map(CompletableFuture::join).map(Scores::of).toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static CompletableFuture<RunResult> start(Options options) {
        return CompletableFuture.supplyAsync(
                () -> {
                    try {
                        return new Runner(options).runSingle();
                    } catch (RunnerException e) {
                        throw new IllegalStateException(
                                "Could not measure "
                                        + options.getParameter("subject").get(),
                                e);
                    }
                },
                task -> new Thread(task).start());
    }

    private static ChainedOptionsBuilder options(HitCase hits, Lab lab) {
        String method = hits.call() == Call.CACHEABLE ? ".cacheable" : ".get";
        return options(hits.entries() > 100_000 ? 1024 : 256)
                .include(Pattern.quote(HitBenchmark.class.getName() + method))
                .param(
                        "member",
                        hits.subject() == Subject.CAFFEINE
                                ? "none"
                                : lab.memberFor(hits.subject()).address())
                .param("subject", hits.subject().name())
                .param("variant", hits.variant().name())
                .param("payload", hits.payload().name())
                .param("call", hits.call().name())
                .param("entries", Integer.toString(hits.entries()))
                .param("caches", Integer.toString(hits.caches()))
                .param("capacity", Integer.toString(hits.capacity()));
    }

    static ChainedOptionsBuilder options(int heapMegabytes) {
        return new OptionsBuilder()
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .threads(2)
                .forks(1)
                .jvmArgs(Machine.heapOptions(heapMegabytes).toArray(String[]::new))
                .warmupTime(ITERATION)
                .measurementTime(ITERATION)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
    }

    /** What one fork measured. */
    record Scores(Figure oneThread, Figure twoThreads, Figure allocation) {

        static Scores of(RunResult result) {
            List<Double> alone = new ArrayList<>();
            List<Double> together = new ArrayList<>();
            for (IterationResult iteration : result.getAggregatedResult().getIterationResults()) {
                if (HitBenchmark.Cursor.bothRead(IterationType.MEASUREMENT, alone.size() + together.size())) {
                    together.add(iteration.getPrimaryResult().getScore());
                } else {
                    // The other score is that of the thread that slept.
                    alone.add(iteration.getRawPrimaryResults().stream()
                            .mapToDouble(thread -> thread.getScore())
                            .min()
                            .orElseThrow());
                }
            }
            double bytes = Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
                    .getScore();
            // The fraction comes from the instance's other threads, which JMH counts too.
            return new Scores(Figure.of(alone, "ns"), Figure.of(together, "ns"), Figure.exact(Math.rint(bytes), "B"));
        }

        Figure time(int threads) {
            return threads == 1 ? oneThread : twoThreads;
        }
    }
}
