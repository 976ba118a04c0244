package io.nearcache.jdbc.internal.sql;

import io.nearcache.jdbc.internal.schema.TableFacts;
import io.nearcache.jdbc.internal.schema.TableKey;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An occurrence of a table of which a query reads only the rows that have some values of a key.
 *
 * @param tuples {@code null} for a joined table, whose values are those that the result shows
 * @param shown what the result tells of its rows, if anything
 * @param joinedAt where the result has the values that children are joined on. A parent has its own
 */
record Lookup(
        TableFacts table,
        TableKey key,
        @Nullable List<List<Integer>> tuples,
        @Nullable Shown shown,
        @Nullable Integer joinedAt) {

    /** @param result that of the occurrence's block, if it is the statement's */
    static Optional<Lookup> of(Occurrence occurrence, @Nullable ResultShape result) {
        TableFacts table = occurrence.table;
        if (table == null) {
            return Optional.empty();
        }
        Shown shown = result == null ? null : result.shown(occurrence);
        return occurrence
                .key()
                .map(key -> new Lookup(table, key, Occurrence.tuplesOf(key, occurrence.values), shown, null))
                .or(() -> result == null || shown == null
                        ? Optional.empty()
                        : result.lookupByJoin(occurrence, table, shown));
    }

    /**
     * How the result shows the rows.
     *
     * @param isOptional whether it may have a row without one of them
     * @param isComplete whether it has all that have the key's values
     * @param positions where it has each column
     */
    record Shown(boolean isOptional, boolean isComplete, Map<String, Integer> positions) {

        static final int BY_NAME = 0;
    }
}
