package io.nearcache.benchmarks.report;

import io.nearcache.benchmarks.support.Machine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Prints each section as it is measured and brings the files up to date, so that a run that is cut short loses little. */
public final class Report {

    public static final Path RESULTS = Path.of("benchmarks", "target", "results");
    public static final Path PAGE = Path.of("docs", "performance.md");

    private static final Path PAGE_CHART = Path.of("docs", "images", "performance.svg");
    private static final Path CHART = RESULTS.resolve("performance.svg");

    private final StringBuilder tables = new StringBuilder();
    private final List<Result> all = new ArrayList<>();

    public Report(boolean quick) throws IOException {
        Files.createDirectories(RESULTS);
        Files.deleteIfExists(CHART);
        print(Machine.describe() + (quick ? " Quick mode.\n" : "\n"));
    }

    public void add(String title, List<Result> results) throws IOException {
        all.addAll(results);
        print(MarkdownTable.render(title, results));
        if (results.stream().anyMatch(Chart::shows)) {
            Files.writeString(CHART, Chart.render(all));
        }
    }

    /** Puts the tables that are complete into the manual's page, and the chart too if it is. */
    public void updatePage(List<String> ids) throws IOException {
        ManualPage page = new ManualPage(Files.readString(PAGE));
        Files.writeString(PAGE, page.with(all, ids, Machine.caption()).text());
        if (Chart.isComplete(all)) {
            Files.writeString(PAGE_CHART, Chart.render(all));
        }
    }

    private void print(String text) throws IOException {
        System.out.print(text);
        Files.writeString(RESULTS.resolve("tables.md"), tables.append(text));
    }
}
