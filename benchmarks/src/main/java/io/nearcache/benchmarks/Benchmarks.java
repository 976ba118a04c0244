package io.nearcache.benchmarks;

import io.nearcache.benchmarks.application.ApplicationRows;
import io.nearcache.benchmarks.capacity.GrowthRows;
import io.nearcache.benchmarks.capacity.HeapRows;
import io.nearcache.benchmarks.capacity.HitRatioRows;
import io.nearcache.benchmarks.cluster.LogRows;
import io.nearcache.benchmarks.cluster.RemoteRows;
import io.nearcache.benchmarks.cluster.VisibilityRows;
import io.nearcache.benchmarks.cluster.WriteRows;
import io.nearcache.benchmarks.distance.DistanceRows;
import io.nearcache.benchmarks.distance.RoundTripRows;
import io.nearcache.benchmarks.hibernate.HibernateRows;
import io.nearcache.benchmarks.hit.HitRows;
import io.nearcache.benchmarks.hit.JCacheRows;
import io.nearcache.benchmarks.http.HttpRows;
import io.nearcache.benchmarks.jdbc.JdbcRows;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.report.ManualPage;
import io.nearcache.benchmarks.report.Report;
import io.nearcache.benchmarks.report.Result;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.startup.DigestRows;
import io.nearcache.benchmarks.startup.PreloadRows;
import io.nearcache.benchmarks.startup.StartUpRows;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.apache.commons.logging.LogFactory;
import org.springframework.core.NestedExceptionUtils;

/** Measures the chosen rows, prints their tables, and writes those and a chart to a directory. */
public final class Benchmarks {

    private static final String USAGE = """
            Usage: benchmarks/run [--quick | --page] [--list] [pattern...]
              --quick  only try the rows: their figures mean little
              --page   measure the tables of docs/performance.md that have such rows, and write them into it
              --list   print the ids of the rows, and measure nothing
              pattern  a regular expression to find in the id of a row; with none, all rows are measured""";

    private Benchmarks() {}

    public static void main(String[] arguments) throws IOException {
        List<String> patterns = new ArrayList<>(List.of(arguments));
        boolean quick = patterns.removeIf("--quick"::equals);
        boolean list = patterns.removeIf("--list"::equals);
        boolean page = patterns.removeIf("--page"::equals);
        try (Lab lab = new Lab(quick)) {
            if (quick && page) {
                throw new UsageException("Quick figures do not belong in the manual. Leave out --quick or --page.");
            }
            List<Section> sections = choose(sections(lab), patterns);
            if (page) {
                sections = wholeTables(new ManualPage(Files.readString(Report.PAGE)), sections, sections(lab));
            }
            if (list) {
                ids(sections).forEach(System.out::println);
            } else {
                measure(sections, lab, page);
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
                new JCacheRows(lab).section(),
                hits.features(),
                new RoundTripRows(lab).section(),
                new DistanceRows(lab).section(),
                new RemoteRows(lab).section(),
                new WriteRows(lab).section(),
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
                new DigestRows(lab).section(),
                new ApplicationRows(lab).section(),
                new JdbcRows(lab).section(),
                new HibernateRows(lab).section(),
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

    /** Returns all the rows of the page's tables that have one of the chosen rows. */
    static List<Section> wholeTables(ManualPage page, List<Section> chosen, List<Section> all) {
        List<String> tables = page.tablesWith(ids(chosen));
        if (tables.isEmpty()) {
            throw new UsageException("No table of " + Report.PAGE + " has such a row.");
        }
        return choose(all, tables);
    }

    static List<String> ids(List<Section> sections) {
        return sections.stream()
                .flatMap(section -> section.rows().stream())
                .map(Row::id)
                .toList();
    }

    private static Pattern compile(String pattern) {
        try {
            return Pattern.compile(pattern);
        } catch (PatternSyntaxException e) {
            throw new UsageException("'" + pattern + "' is no regular expression: " + e.getDescription() + ".");
        }
    }

    private static void measure(List<Section> sections, Lab lab, boolean page) throws IOException {
        long start = System.nanoTime();
        Report report = new Report(lab.quick());
        List<RuntimeException> failures = new ArrayList<>();
        for (Section section : sections) {
            List<Result> results = new ArrayList<>();
            for (Row row : section.rows()) {
                System.err.println(Duration.ofNanos(System.nanoTime() - start).toSeconds() + " s: " + row.id());
                try {
                    results.add(new Result(row, row.measurement().get()));
                } catch (RuntimeException e) {
                    // The other rows are still worth their time.
                    System.err.println(
                            "Could not measure " + row.id() + ": " + NestedExceptionUtils.getMostSpecificCause(e));
                    failures.add(new IllegalStateException("Could not measure " + row.id(), e));
                }
            }
            lab.emptyMembers();
            report.add(section.title(), results);
            if (page) {
                report.updatePage(ids(sections));
            }
        }
        System.err.println(Duration.ofNanos(System.nanoTime() - start).toSeconds() + " s: done, see " + Report.RESULTS);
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
