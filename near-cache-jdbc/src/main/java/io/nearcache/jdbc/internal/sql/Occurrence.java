package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.TableFacts;
import io.nearcache.jdbc.internal.schema.TableKey;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.select.FromItem;
import org.jspecify.annotations.Nullable;

/** One item of a {@code from} clause, and the values that its rows must have to count for the statement. */
final class Occurrence {

    private static final int MAX_TUPLES = 1_000;

    final FromItem item;

    /** Absent for anything but a table that is known. */
    final @Nullable TableFacts table;

    /** The slots, by column, of which a row has one. */
    final Map<String, List<Integer>> values = new HashMap<>();

    /** Whether the result may have a row without one of this. */
    boolean isOptional;

    /** Whether it is inside parentheses. */
    boolean isNested;

    Occurrence(FromItem item, @Nullable TableFacts table) {
        this.item = item;
        this.table = table;
    }

    /** Returns the best key whose values are all told. */
    Optional<TableKey> key() {
        return table == null
                ? Optional.empty()
                : table.sureKeys().stream()
                        .filter(key -> tuplesOf(key, values) != null)
                        .findFirst();
    }

    /** Tells whether a qualifier names it. In a subquery, one that is spelt differently may name a table of the query around it. */
    boolean isNamedBy(Table qualifier, boolean outermost) {
        String own = item.getAlias() != null
                ? item.getAlias().getName()
                : !(item instanceof Table named)
                        ? ""
                        : qualifier.getSchemaName() == null ? named.getName() : named.getFullyQualifiedName();
        String written = qualifier.getFullyQualifiedName();
        return outermost ? RowTags.fold(own).equals(RowTags.fold(written)) : own.equals(written);
    }

    /** Returns each combination of the slots of a key's columns, or {@code null} if one has none, or they are too many. */
    static @Nullable List<List<Integer>> tuplesOf(TableKey key, Map<String, List<Integer>> values) {
        List<List<Integer>> tuples = List.of(List.of());
        for (ColumnFacts column : key.columns()) {
            List<Integer> slots = values.get(column.name());
            if (slots == null
                    || slots.contains(Bindings.UNTOLD_SLOT)
                    || (long) slots.size() * tuples.size() > MAX_TUPLES) {
                return null;
            }
            tuples = tuples.stream()
                    .flatMap(tuple -> slots.stream().map(slot -> Stream.concat(tuple.stream(), Stream.of(slot))
                            .toList()))
                    .toList();
        }
        return tuples;
    }
}
