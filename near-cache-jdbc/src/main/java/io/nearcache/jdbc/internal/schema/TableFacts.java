package io.nearcache.jdbc.internal.schema;

import java.sql.DatabaseMetaData;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What holds for a table. Which schema a statement means is never worked out, so this stands for all tables of its name.
 *
 * @param isOpaque whether reading or writing it may touch other tables, as with a view
 * @param order the names of its columns, or none if its namesakes differ in those
 * @param columns those that can stand for rows, in all of its namesakes
 * @param keys those that any of its namesakes has
 * @param sureKeys those that all of them have, the best first
 * @param computed the columns that an update may change without naming them
 */
public record TableFacts(
        String name,
        boolean isOpaque,
        List<String> order,
        Map<String, ColumnFacts> columns,
        List<TableKey> keys,
        List<TableKey> sureKeys,
        int uniqueIndexes,
        Set<String> computed,
        Set<Cascade> cascades,
        Set<Trigger> triggers,
        boolean hasNamesakes) {

    static TableFacts opaque(String name) {
        return new TableFacts(
                name, true, List.of(), Map.of(), List.of(), List.of(), 0, Set.of(), Set.of(), Set.of(), true);
    }

    TableFacts withNamesake(TableFacts other) {
        Map<String, ColumnFacts> common = new HashMap<>(columns);
        common.entrySet().retainAll(other.columns.entrySet());
        return new TableFacts(
                name,
                isOpaque || other.isOpaque,
                order.equals(other.order) ? order : List.of(),
                common,
                List.copyOf(union(keys, other.keys)),
                sureKeys.stream().filter(other.sureKeys::contains).toList(),
                Math.max(uniqueIndexes, other.uniqueIndexes),
                union(computed, other.computed),
                union(cascades, other.cascades),
                union(triggers, other.triggers),
                true);
    }

    private static <T> Set<T> union(Collection<T> some, Collection<T> others) {
        return Stream.concat(some.stream(), others.stream()).collect(Collectors.toCollection(LinkedHashSet::new));
    }

    /**
     * A foreign key of another table that refers to this one. Its rules are constants of {@link DatabaseMetaData}.
     *
     * @param columns maps each of that table's to this one's
     */
    public record Cascade(String child, Map<String, String> columns, int onDelete, int onUpdate) {}

    /** A trigger and its function. Without names, it stands for those that the database does not show. */
    public record Trigger(@Nullable String name, @Nullable String function) {}
}
