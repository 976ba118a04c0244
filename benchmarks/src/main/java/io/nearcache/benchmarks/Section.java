package io.nearcache.benchmarks;

import java.util.List;
import java.util.function.Predicate;

/** The rows of one table. */
record Section(String title, List<Row> rows) {

    Section only(Predicate<String> id) {
        return new Section(title, rows.stream().filter(row -> id.test(row.id())).toList());
    }
}
