package io.nearcache.benchmarks.report;

import java.util.List;
import java.util.function.Predicate;

/** The rows of one table. */
public record Section(String title, List<Row> rows) {

    public Section only(Predicate<String> id) {
        return new Section(title, rows.stream().filter(row -> id.test(row.id())).toList());
    }
}
