package io.nearcache.benchmarks.report;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Renders results as Markdown. */
public final class MarkdownTable {

    private MarkdownTable() {}

    public static String render(String title, List<Result> results) {
        boolean hasTargets =
                results.stream().anyMatch(result -> !result.row().targets().isEmpty());
        return "\n### " + title + "\n\n" + table(results, hasTargets);
    }

    /** Returns the figures alone, which is what a user needs. */
    static String withoutTargets(List<Result> results) {
        return table(results, false);
    }

    private static String table(List<Result> results, boolean hasTargets) {
        List<String> columns = results.stream()
                .flatMap(result -> result.figures().keySet().stream())
                .distinct()
                .toList();
        List<String> header = new ArrayList<>(List.of("work"));
        header.addAll(columns);
        if (hasTargets) {
            header.add("result (target)");
        }
        StringBuilder text = new StringBuilder(line(header)).append(line(Collections.nCopies(header.size(), "---")));
        results.forEach(result -> text.append(line(cells(result, columns, hasTargets))));
        return text.toString();
    }

    private static List<String> cells(Result result, List<String> columns, boolean hasTargets) {
        List<String> cells = new ArrayList<>(List.of(result.row().work()));
        for (String column : columns) {
            Figure figure = result.figures().get(column);
            cells.add(figure == null ? "" : figure.full());
        }
        if (hasTargets) {
            cells.add(result.row().targets().stream()
                    .map(target -> target.verdict(result.figures()))
                    .collect(joining("; ")));
        }
        return cells;
    }

    private static String line(List<String> cells) {
        return "| " + String.join(" | ", cells) + " |\n";
    }
}
