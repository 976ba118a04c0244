package io.nearcache.benchmarks.startup;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.ChildJvm;
import io.nearcache.benchmarks.support.Member;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.util.function.SingletonSupplier;

/** What the starter adds to the start of an application, each time in a new JVM. */
public final class StartUpRows {

    private static final String WITHOUT = "Spring's simple cache";
    private static final String ADDED = "added";
    private static final int SIMPLE = 0;
    private static final int CLIENT = 1;
    private static final int EMBEDDED = 2;

    private final Lab lab;
    private final SingletonSupplier<List<List<Times>>> samples = SingletonSupplier.of(this::measure);

    public StartUpRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "Start-up",
                List.of(
                        row(
                                "start.ready.client",
                                "until the application is ready, as a client",
                                CLIENT,
                                Times::ready,
                                450),
                        row("start.ready.embedded", "until it is ready, embedded", EMBEDDED, Times::ready, 650),
                        row("start.call.client", "its first cached call, as a client", CLIENT, Times::firstCall, 250),
                        row(
                                "start.call.embedded",
                                "its first cached call, embedded",
                                EMBEDDED,
                                Times::firstCall,
                                250)));
    }

    private Row row(String id, String work, int setUp, ToDoubleFunction<Times> millis, int mostAdded) {
        return new Row(id, work, List.of(Target.under(mostAdded, ADDED)), () -> {
            List<Double> ours = samples.obtain().get(setUp).stream()
                    .map(millis::applyAsDouble)
                    .toList();
            List<Double> simple = samples.obtain().get(SIMPLE).stream()
                    .map(millis::applyAsDouble)
                    .toList();
            List<Double> added = IntStream.range(0, ours.size())
                    .mapToObj(round -> ours.get(round) - simple.get(round))
                    .toList();
            Map<String, Figure> figures = new LinkedHashMap<>();
            figures.put(Subject.NEAR_CACHE.label(), Figure.of(ours, "ms"));
            figures.put(WITHOUT, Figure.of(simple, "ms"));
            figures.put(ADDED, Figure.of(added, "ms"));
            return figures;
        });
    }

    private List<List<Times>> measure() {
        List<List<String>> settings = List.of(
                List.of("--spring.cache.type=simple"),
                List.of(
                        "--nearcache.hazelcast.addresses="
                                + lab.memberFor(Subject.NEAR_CACHE).address(),
                        "--nearcache.hazelcast.cluster-name=" + Member.CLUSTER),
                List.of());
        return Rounds.take(settings, lab.effort(1, 0), lab.effort(4, 1), StartUpRows::start);
    }

    /** The application has the starter alone. JCache's jars are here for other rows, and would add beans. */
    private static String classPathWithoutJCache() {
        return Stream.of(ChildJvm.classPath().split(File.pathSeparator, -1))
                .filter(entry -> !entry.matches(".*(jcache|cache-api)-[0-9.]+\\.jar"))
                .collect(Collectors.joining(File.pathSeparator));
    }

    private static Times start(List<String> settings) {
        List<String> command = new ArrayList<>(List.of(
                ChildJvm.JAVA,
                "-cp",
                classPathWithoutJCache(),
                StartUpApplication.class.getName(),
                "--spring.main.web-application-type=none"));
        command.addAll(settings);
        try {
            Process process =
                    new ProcessBuilder(command).redirectErrorStream(true).start();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            String[] words = output.lines()
                    .filter(line -> line.startsWith(StartUpApplication.MARK))
                    .findFirst()
                    .orElseThrow(() -> new IllegalStateException("The application failed:\n" + output))
                    .split(" ", -1);
            return new Times(Long.parseLong(words[1]), Long.parseLong(words[2]));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private record Times(long ready, long called) {

        long firstCall() {
            return called - ready;
        }
    }
}
