package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.Dialect;
import io.nearcache.jdbc.internal.schema.TableFacts;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.OutputClause;
import net.sf.jsqlparser.statement.ParenthesedStatement;
import net.sf.jsqlparser.statement.delete.Delete;
import net.sf.jsqlparser.statement.insert.Insert;
import net.sf.jsqlparser.statement.insert.OracleMultiInsertBranch;
import net.sf.jsqlparser.statement.merge.Merge;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.Values;
import net.sf.jsqlparser.statement.truncate.Truncate;
import net.sf.jsqlparser.statement.update.Update;
import net.sf.jsqlparser.statement.update.UpdateSet;
import net.sf.jsqlparser.statement.upsert.Upsert;
import org.jspecify.annotations.Nullable;
import org.springframework.util.CollectionUtils;

/** Works out which rows an insert, update, delete or merge changes. */
record WritePlanner(Effects effects) {

    /** Adds a node of a statement, if it is one that writes. */
    void add(Object node) {
        // One in parentheses holds the statement, which is a node too.
        if (node instanceof ParenthesedStatement) {
            return;
        }
        if (node instanceof Insert insert) {
            add(insert);
        } else if (node instanceof Update update) {
            add(update);
        } else if (node instanceof Delete delete) {
            add(delete);
        } else if (node instanceof Upsert upsert) {
            writeAll(upsert.getTable());
        } else if (node instanceof Merge merge) {
            writeAll(merge.getTable());
        } else if (node instanceof Truncate truncate) {
            effects.plan.mayCommit = true;
            writeAll(truncate);
            if (truncate.getCascade()) {
                effects.writeAnything("it truncates whatever refers to a table. Name those tables in the statement");
            }
        } else if (node instanceof OutputClause || node instanceof OracleMultiInsertBranch) {
            writeAll(node);
        }
    }

    private void add(Insert insert) {
        TableFacts table = insert.getTable() == null || insert.isOverwrite() ? null : effects.plain(insert.getTable());
        if (table == null) {
            writeAll(insert.getTable());
            return;
        }
        List<Map<String, Integer>> rows = rowsOf(insert, table);
        effects.write(new RowChange(table, null, rows));

        List<UpdateSet> onConflict = insert.getConflictAction() != null
                ? insert.getConflictAction().getUpdateSets()
                : insert.getDuplicateAction() != null
                        ? insert.getDuplicateAction().getUpdateSets()
                        : insert.getDuplicateUpdateSets();
        if (onConflict != null && !onConflict.isEmpty()) {
            Map<String, List<Integer>> before = new HashMap<>();
            conflictColumnsOf(insert, table)
                    .forEach(column -> before.put(
                            column,
                            rows.stream()
                                    .map(row -> row.getOrDefault(column, Bindings.UNTOLD_SLOT))
                                    .toList()));
            effects.write(new RowChange(
                    table,
                    before,
                    rows.stream()
                            .map(row -> assignments(onConflict, table, row))
                            .toList()));
        }
    }

    private void add(Update update) {
        // Any table of MySQL's joins may be written.
        if (Syntax.find(Join.class, update.getStartJoins()).isEmpty()
                && (update.getFromItem() != null || update.getJoins() == null)) {
            change(
                    update.getTable(),
                    update.getWhere(),
                    table -> List.of(assignments(update.getUpdateSets(), table, Map.of())));
        } else {
            writeAll(Arrays.asList(update.getTable(), update.getStartJoins(), update.getJoins()));
        }
    }

    private void add(Delete delete) {
        boolean usesOthers = effects.dialect() != Dialect.POSTGRESQL
                && !Syntax.find(Table.class, delete.getUsingFromItemList()).isEmpty();
        if (!usesOthers
                && Syntax.find(Table.class, Arrays.asList(delete.getTables(), delete.getJoins()))
                        .isEmpty()) {
            change(delete.getTable(), delete.getWhere(), table -> List.of());
        } else {
            writeAll(Arrays.asList(delete.getTable(), delete.getJoins(), delete.getUsingFromItemList()));
        }
    }

    private void change(
            Table target, @Nullable Expression where, Function<TableFacts, List<Map<String, Integer>>> assigned) {
        Occurrence rows = new Block(effects::plain, effects.dialect(), false)
                .read(target, null, where)
                .occurrences
                .get(0);
        if (rows.table == null) {
            writeAll(target);
        } else {
            effects.write(new RowChange(rows.table, rows.values, assigned.apply(rows.table)));
        }
    }

    private void writeAll(@Nullable Object tables) {
        Syntax.find(Table.class, tables).forEach(table -> effects.writeAll(Syntax.nameOf(table)));
    }

    /** A column that a row lacks gets null or its default. */
    private static List<Map<String, Integer>> rowsOf(Insert insert, TableFacts table) {
        if (!CollectionUtils.isEmpty(insert.getSetUpdateSets())) {
            return List.of(assignments(insert.getSetUpdateSets(), table, Map.of()));
        } else if (insert.isOnlyDefaultValues()) {
            return List.of(Map.of());
        }
        List<String> columns = insert.getColumns() == null
                ? table.order()
                : insert.getColumns().stream().map(Syntax::nameOf).toList();
        Map<String, Integer> untold = new HashMap<>();
        table.keys().forEach(key -> key.columns().forEach(column -> untold.put(column.name(), Bindings.UNTOLD_SLOT)));
        if (!(insert.getSelect() instanceof Values values)
                || !Syntax.hasOnly(values, "expressions")
                || insert.getOverridingMode() == Insert.OverridingMode.USER) {
            return List.of(untold);
        }
        List<? extends Expression> rows = values.getExpressions() instanceof ParenthesedExpressionList<?> only
                ? List.of(only)
                : values.getExpressions();
        return rows.stream()
                .map(row -> {
                    if (!(row instanceof ParenthesedExpressionList<?> members) || members.size() != columns.size()) {
                        return untold;
                    }
                    Map<String, Integer> slots = new HashMap<>();
                    IntStream.range(0, columns.size())
                            .forEach(i -> slots.put(
                                    columns.get(i),
                                    Syntax.slotOf(
                                            members.get(i), table.columns().get(columns.get(i)))));
                    return slots;
                })
                .toList();
    }

    /** Returns the columns in which a row that is in the way equals the new one. MySQL's may be so in any unique index. */
    private static List<String> conflictColumnsOf(Insert insert, TableFacts table) {
        if (insert.getConflictTarget() != null) {
            return insert.getConflictTarget().getIndexColumnNames().stream()
                    .filter(Objects::nonNull)
                    .map(RowTags::fold)
                    .toList();
        }
        return table.sureKeys().stream()
                .filter(key -> table.uniqueIndexes() == 1 && key.isUnique() && key.isExact())
                .flatMap(key -> key.columns().stream())
                .map(ColumnFacts::name)
                .toList();
    }

    /** @param proposed the row that an upsert could not insert */
    private static Map<String, Integer> assignments(
            List<UpdateSet> sets, TableFacts table, Map<String, Integer> proposed) {
        Map<String, Integer> slots = new HashMap<>();
        for (UpdateSet set : sets) {
            for (int i = 0; i < set.getColumns().size(); i++) {
                String name = Syntax.nameOf(set.getColumns().get(i));
                Expression value = set.getValues().size() == set.getColumns().size()
                        ? set.getValues().get(i)
                        : null;
                int slot = value == null
                        ? Bindings.UNTOLD_SLOT
                        : List.of("excluded." + name, "values(" + name + ")").contains(RowTags.fold(value.toString()))
                                ? proposed.getOrDefault(name, Bindings.UNTOLD_SLOT)
                                : Syntax.slotOf(value, table.columns().get(name));
                slots.merge(name, slot, (one, other) -> Bindings.UNTOLD_SLOT);
            }
        }
        return slots;
    }
}
