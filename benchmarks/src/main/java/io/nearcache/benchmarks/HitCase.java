package io.nearcache.benchmarks;

import io.nearcache.benchmarks.HitBenchmark.Call;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** The parameters of one run of {@link HitBenchmark}, but for its subject. */
record HitCase(Call call, Variant variant, Payload payload, int threads, int entries, int caches) {

    private static final TimeValue ITERATION = TimeValue.milliseconds(250);

    HitCase(Call call, Variant variant, Payload payload, int threads) {
        this(call, variant, payload, threads, Settings.DEFAULT_SIZE, 1);
    }

    HitCase with(Variant other) {
        return new HitCase(call, other, payload, threads, entries, caches);
    }

    /** Measures a subject in a JVM of its own. */
    RunResult run(Subject subject, Lab lab) {
        // A proxy's call, or a decoder, is far more code for the compiler to get through.
        boolean slowToCompile = call == Call.CACHEABLE
                || variant == Variant.BINARY
                || variant == Variant.NATIVE
                || payload == Payload.BEAN;
        Options options = new OptionsBuilder()
                .include(Pattern.quote(HitBenchmark.class.getName() + (call == Call.CACHEABLE ? ".cacheable" : ".get")))
                .param(
                        "member",
                        subject == Subject.CAFFEINE
                                ? "none"
                                : lab.memberFor(subject).address())
                .param("subject", subject.name())
                .param("variant", variant.name())
                .param("payload", payload.name())
                .param("call", call.name())
                .param("entries", Integer.toString(entries))
                .param("caches", Integer.toString(caches))
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .threads(threads)
                .forks(1)
                .jvmArgs("-Xms2g", "-Xmx2g")
                .warmupIterations(slowToCompile ? lab.effort(16, 12) : lab.effort(8, 6))
                .warmupTime(ITERATION)
                .measurementIterations(lab.effort(8, 4))
                .measurementTime(ITERATION)
                .addProfiler(GCProfiler.class)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build();
        try {
            return new Runner(options).runSingle();
        } catch (RunnerException e) {
            throw new IllegalStateException("Could not measure " + subject.label() + " in " + this, e);
        }
    }
}
