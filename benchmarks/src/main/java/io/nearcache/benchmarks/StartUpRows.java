package io.nearcache.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.springframework.util.function.SingletonSupplier;

/** What the starter adds to the start of an application, each time in a new JVM. */
final class StartUpRows {

    private static final List<String> COLUMNS = List.of("Spring's simple cache", "as a client", "embedded");

    private final Lab lab;
    private final SingletonSupplier<List<List<Times>>> samples = SingletonSupplier.of(this::measure);

    StartUpRows(Lab lab) {
        this.lab = lab;
    }

    Section section() {
        return new Section(
                "Start-up",
                List.of(
                        row("start.ready", "from the JVM's start until the application is ready", Times::ready),
                        row("start.call", "until its first cached call has returned", Times::called)));
    }

    private Row row(String id, String work, ToDoubleFunction<Times> millis) {
        return new Row(id, work, List.of(), () -> {
            Map<String, Figure> figures = new LinkedHashMap<>();
            for (int i = 0; i < COLUMNS.size(); i++) {
                List<Times> times = samples.obtain().get(i);
                figures.put(
                        COLUMNS.get(i),
                        Figure.of(times.stream().map(millis::applyAsDouble).toList(), "ms"));
            }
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
        return Rounds.take(settings, 1, lab.effort(4, 3), StartUpRows::start);
    }

    private static Times start(List<String> settings) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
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

    private record Times(long ready, long called) {}
}
