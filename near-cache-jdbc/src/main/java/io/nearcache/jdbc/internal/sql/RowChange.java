package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.TableFacts;
import io.nearcache.jdbc.internal.schema.TableKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What a statement does to some rows of one table.
 *
 * @param before the slots, by column, of which each row had one. An insert has none
 * @param assigned the slots that the columns get, for each row that is given. A delete has none
 */
record RowChange(TableFacts table, @Nullable Map<String, List<Integer>> before, List<Map<String, Integer>> assigned) {

    /** Returns what adds the tags that an execution ends. */
    BiConsumer<Bindings, EndedTags> compile() {
        Map<TableKey, @Nullable List<List<Integer>>> had = new HashMap<>();
        Map<TableKey, @Nullable List<List<Integer>>> gets = new HashMap<>();
        for (TableKey key : table.keys()) {
            had.put(key, before == null ? List.of() : Occurrence.tuplesOf(key, before));
            gets.put(key, newTuplesOf(key));
        }
        return (bindings, ended) -> {
            Set<String> tags = new HashSet<>();
            Map<TableKey, Set<String>> told = new HashMap<>();
            for (TableKey key : table.keys()) {
                Set<String> old = bindings.tagsOf(key, had.get(key), false);
                tags.addAll(Objects.requireNonNullElse(old, Set.of(key.untoldOldValue())));
                tags.addAll(Objects.requireNonNullElse(
                        bindings.tagsOf(key, gets.get(key), true), Set.of(key.untoldNewValue())));
                if (old != null) {
                    told.put(key, old);
                }
            }
            if (before != null) {
                table.sureKeys().stream()
                        .filter(told::containsKey)
                        .findFirst()
                        .ifPresentOrElse(
                                best -> {
                                    tags.add(best.writtenBy());
                                    told.getOrDefault(best, Set.of()).forEach(value -> tags.add(best.writtenBy(value)));
                                },
                                () -> tags.add(RowTags.ofUntoldRows(table.name())));
            }
            ended.addRows(table.name(), tags);
        };
    }

    boolean assigns(String column) {
        return !assigned.isEmpty()
                && (table.computed().contains(column) || assigned.stream().anyMatch(row -> row.containsKey(column)));
    }

    /** A row that keeps its key's value gets none: whoever depends on that value knows the row, or depends on an untold old one. */
    private @Nullable List<List<Integer>> newTuplesOf(TableKey key) {
        if (before != null && key.columns().stream().noneMatch(column -> assigns(column.name()))) {
            return List.of();
        }
        List<List<Integer>> tuples = new ArrayList<>();
        for (Map<String, Integer> row : assigned) {
            Map<String, List<Integer>> after = new HashMap<>();
            for (ColumnFacts column : key.columns()) {
                String name = column.name();
                List<Integer> kept = before == null ? List.of(Bindings.NULL_SLOT) : before.get(name);
                if (!table.computed().contains(name) || (before == null && row.containsKey(name))) {
                    after.compute(name, (unused, none) -> row.containsKey(name) ? List.of(row.get(name)) : kept);
                }
            }
            List<List<Integer>> own = Occurrence.tuplesOf(key, after);
            if (own == null) {
                return null;
            }
            tuples.addAll(own);
        }
        return tuples;
    }
}
