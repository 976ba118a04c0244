package io.nearcache.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.apache.commons.logging.LogFactory;

/** Measures the chosen rows, prints their tables, and writes those and a chart to a directory. */
public final class Benchmarks {

    private static final Path RESULTS = Path.of("benchmarks", "target", "results");
    private static final String USAGE = """
            Usage: benchmarks/run [--quick] [--list] [pattern...]
              --quick  measure briefly, with large errors
              --list   print the ids of the rows, and measure nothing
              pattern  a regular expression to find in the id of a row; with none, all rows are measured""";

    private Benchmarks() {}

    public static void main(String[] arguments) throws IOException {
        List<String> patterns = new ArrayList<>(List.of(arguments));
        boolean quick = patterns.removeIf("--quick"::equals);
        boolean list = patterns.removeIf("--list"::equals);
        try (Lab lab = new Lab(quick)) {
            List<Section> sections = choose(sections(lab), patterns);
            if (list) {
                sections.forEach(section -> section.rows().forEach(row -> System.out.println(row.id())));
            } else {
                measure(sections, lab);
            }
        } catch (UsageException e) {
            System.err.println(e.getMessage() + "\n" + USAGE);
            System.exit(2);
        } catch (RuntimeException e) {
            // A client that a failed row left behind would keep the JVM alive.
            LogFactory.getLog(Benchmarks.class).error("The run is incomplete", e);
            System.exit(1);
        }
    }

    static List<Section> sections(Lab lab) {
        HitRows hits = new HitRows(lab);
        return List.of(
                hits.shared(),
                hits.copied(),
                new RemoteRows(lab).section(),
                new WriteRows(lab).section(),
                new WriteStepRows(lab).section(),
                new VisibilityRows(lab).section(),
                new HeapRows(lab).section(),
                new HitRatioRows(lab).section(),
                new PreloadRows(lab).section(),
                hits.growth(),
                new HeapRows(lab).growth(),
                new GrowthRows(lab).section(),
                new LogRows(lab).traffic(),
                new LogRows(lab).costs(),
                new StartUpRows(lab).section(),
                new HttpRows(lab).section());
    }

    static List<Section> choose(List<Section> sections, List<String> patterns) {
        List<Pattern> compiled = patterns.stream().map(Benchmarks::compile).toList();
        for (Pattern pattern : compiled) {
            if (sections.stream()
                    .allMatch(section ->
                            section.only(pattern.asPredicate()).rows().isEmpty())) {
                throw new UsageException("No row matches '" + pattern + "'.");
            }
        }
        return sections.stream()
                .map(section -> section.only(id -> compiled.isEmpty()
                        || compiled.stream()
                                .anyMatch(pattern -> pattern.matcher(id).find())))
                .filter(section -> !section.rows().isEmpty())
                .toList();
    }

    private static Pattern compile(String pattern) {
        try {
            return Pattern.compile(pattern);
        } catch (PatternSyntaxException e) {
            throw new UsageException("'" + pattern + "' is no regular expression: " + e.getDescription() + ".");
        }
    }

    private static void measure(List<Section> sections, Lab lab) throws IOException {
        long start = System.nanoTime();
        Files.createDirectories(RESULTS);
        Files.deleteIfExists(RESULTS.resolve("performance.svg"));
        StringBuilder tables = new StringBuilder(Machine.describe() + (lab.quick() ? " Quick mode.\n" : "\n"));
        System.out.print(tables);
        List<Result> all = new ArrayList<>();
        List<RuntimeException> failures = new ArrayList<>();
        for (Section section : sections) {
            List<Result> results = new ArrayList<>();
            for (Row row : section.rows()) {
                System.err.println(Duration.ofNanos(System.nanoTime() - start).toSeconds() + " s: " + row.id());
                try {
                    results.add(new Result(row, row.measurement().get()));
                } catch (RuntimeException e) {
                    // The other rows are still worth their time.
                    failures.add(new IllegalStateException("Could not measure " + row.id(), e));
                }
            }
            lab.emptyMembers();
            all.addAll(results);
            String table = Table.render(section.title(), results);
            System.out.print(table);
            Files.writeString(RESULTS.resolve("tables.md"), tables.append(table));
            if (results.stream().anyMatch(Chart::shows)) {
                Files.writeString(RESULTS.resolve("performance.svg"), Chart.render(all));
            }
        }
        System.err.println(Duration.ofNanos(System.nanoTime() - start).toSeconds() + " s: done, see " + RESULTS);
        if (!failures.isEmpty()) {
            failures.stream().skip(1).forEach(failures.get(0)::addSuppressed);
            throw failures.get(0);
        }
    }

    static final class UsageException extends RuntimeException {

        private static final long serialVersionUID = 1L;

        UsageException(String message) {
            super(message);
        }
    }
}
