package io.nearcache.benchmarks.startup;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import io.nearcache.benchmarks.support.ChildJvm;
import io.nearcache.internal.digest.ClassDigest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.spi.ToolProvider;
import org.springframework.util.FileSystemUtils;

/** The whole time of the version's digest in a new JVM. It runs beside the starting context, so this is the most that it can add. */
public final class DigestRows {

    private static final int CLASSES = 5_000;
    private static final int CLASS_BYTES = 4_000;

    private final Lab lab;

    public DigestRows(Lab lab) {
        this.lab = lab;
    }

    public static void main(String[] arguments) throws IOException {
        try (var loader =
                new URLClassLoader(new URL[] {Path.of(arguments[0]).toUri().toURL()}, null)) {
            // By then a starting application has opened its jar.
            var unused = loader.getResource("shop/");
            long start = System.nanoTime();
            ClassDigest digest = ClassDigest.of(List.of("shop"), loader);
            System.out.println((System.nanoTime() - start) / 1e6);
            Checks.equal("classes", CLASSES, digest.size());
        }
    }

    public Section section() {
        List<Target> targets = List.of(Target.under(50, Subject.NEAR_CACHE.label()));
        return new Section(
                "The version's digest",
                List.of(
                        new Row("digest.jar", "5,000 classes in a jar", targets, () -> measure("shop.jar")),
                        new Row("digest.folder", "5,000 classes in a folder", targets, () -> measure("classes"))));
    }

    private Map<String, Figure> measure(String place) {
        try {
            Path directory = Files.createTempDirectory("benchmark");
            try {
                build(directory);
                List<Double> millis = Rounds.take(
                                List.of(directory.resolve(place)), 1, lab.effort(12, 2), DigestRows::timeInNewJvm)
                        .get(0);
                return Map.of(Subject.NEAR_CACHE.label(), Figure.of(millis, "ms"));
            } finally {
                FileSystemUtils.deleteRecursively(directory);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void build(Path directory) throws IOException {
        Path classes = directory.resolve("classes");
        Random random = new Random(1);
        byte[] content = new byte[CLASS_BYTES];
        for (int i = 0; i < CLASSES; i++) {
            random.nextBytes(content);
            Files.write(
                    Files.createDirectories(classes.resolve("shop/part" + i % 100))
                            .resolve("OrderService" + i + ".class"),
                    content);
        }
        Checks.equal(
                "as the status of jar",
                0,
                ToolProvider.findFirst("jar")
                        .orElseThrow()
                        .run(
                                System.out,
                                System.err,
                                "-cf",
                                directory.resolve("shop.jar").toString(),
                                "-C",
                                classes.toString(),
                                "."));
    }

    private static double timeInNewJvm(Path place) {
        try {
            Process process = new ProcessBuilder(
                            ChildJvm.JAVA, "-cp", ChildJvm.classPath(), DigestRows.class.getName(), place.toString())
                    .redirectErrorStream(true)
                    .start();
            return Double.parseDouble(new String(process.getInputStream().readAllBytes(), UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
