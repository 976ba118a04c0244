package io.nearcache.benchmarks.report;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A page whose tables name their rows, and so can be measured again. Each stands between the lines
 * {@code <!-- rows: PATTERN -->} and {@code <!-- end -->}.
 */
public record ManualPage(String text) {

    private static final Pattern TABLE = Pattern.compile("(?s)<!-- rows: (\\S+) -->\\R.*?<!-- end -->");

    /** Returns the pattern of each table that has one of these rows. */
    public List<String> tablesWith(List<String> ids) {
        return TABLE.matcher(text)
                .results()
                .map(table -> table.group(1))
                .filter(rows -> ids.stream().anyMatch(Pattern.compile(rows).asPredicate()))
                .toList();
    }

    /**
     * Replaces each table whose rows all have a result, and leaves the others as they are.
     *
     * @param ids those of all the rows that were to be measured
     */
    public ManualPage with(List<Result> results, List<String> ids, String caption) {
        return new ManualPage(TABLE.matcher(text).replaceAll(table -> {
            Pattern rows = Pattern.compile(table.group(1));
            List<Result> own = results.stream()
                    .filter(result -> rows.matcher(result.row().id()).find())
                    .toList();
            boolean complete = !own.isEmpty()
                    && own.size() == ids.stream().filter(rows.asPredicate()).count();
            return Matcher.quoteReplacement(
                    complete
                            ? "<!-- rows: %s -->\n%s\n%s\n<!-- end -->"
                                    .formatted(rows, MarkdownTable.withoutTargets(own), caption)
                            : table.group());
        }));
    }
}
