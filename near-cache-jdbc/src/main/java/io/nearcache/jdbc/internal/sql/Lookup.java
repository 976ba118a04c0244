package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.TableFacts;
import io.nearcache.jdbc.internal.schema.TableKey;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import net.sf.jsqlparser.expression.Alias;
import net.sf.jsqlparser.expression.BinaryExpression;
import net.sf.jsqlparser.expression.BooleanValue;
import net.sf.jsqlparser.expression.CaseExpression;
import net.sf.jsqlparser.expression.CastExpression;
import net.sf.jsqlparser.expression.DoubleValue;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.Function;
import net.sf.jsqlparser.expression.JdbcParameter;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.NullValue;
import net.sf.jsqlparser.expression.SignedExpression;
import net.sf.jsqlparser.expression.StringValue;
import net.sf.jsqlparser.expression.WhenClause;
import net.sf.jsqlparser.expression.operators.relational.ExpressionList;
import net.sf.jsqlparser.expression.operators.relational.IsNullExpression;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.statement.create.table.ColDataType;
import net.sf.jsqlparser.statement.select.AllColumns;
import net.sf.jsqlparser.statement.select.AllTableColumns;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.OrderByElement;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.Select;
import net.sf.jsqlparser.statement.select.SelectItem;
import org.jspecify.annotations.Nullable;

/**
 * An occurrence of a table that a query narrows to some values of a key.
 *
 * @param shown what the result tells of its rows, if anything
 */
record Lookup(
        TableFacts table,
        TableKey key,
        List<List<Integer>> tuples,
        @Nullable Shown shown) {

    private static final String PLAIN_CLAUSES =
            "distinct selectItems fromItem joins where orderByElements withItemsList forMode forUpdateTables wait noWait";
    private static final Set<String> SCALAR_FUNCTIONS =
            Set.of("coalesce", "nullif", "lower", "upper", "concat", "length", "abs", "round");
    private static final List<Class<?>> SCALAR_NODES = List.of(
            SelectItem.class,
            OrderByElement.class,
            Alias.class,
            Column.class,
            AllColumns.class,
            BinaryExpression.class,
            LongValue.class,
            DoubleValue.class,
            StringValue.class,
            NullValue.class,
            BooleanValue.class,
            JdbcParameter.class,
            SignedExpression.class,
            CastExpression.class,
            ColDataType.class,
            CaseExpression.class,
            WhenClause.class,
            IsNullExpression.class,
            ExpressionList.class);

    /** @param select the block's, if its rows are those of the statement's result */
    static Optional<Lookup> of(Occurrence occurrence, Block block, @Nullable PlainSelect select) {
        return occurrence
                .key()
                .map(key -> new Lookup(
                        Objects.requireNonNull(occurrence.table),
                        key,
                        Objects.requireNonNull(Occurrence.tuplesOf(key, occurrence.values)),
                        select != null && !occurrence.isNested && showsRows(select)
                                ? new Shown(
                                        occurrence.isOptional,
                                        showsAll(occurrence, block, select),
                                        positionsOf(occurrence, block, select))
                                : null));
    }

    /** Tells whether each row of the result is made of rows of the tables, as that of an aggregate is not. */
    private static boolean showsRows(PlainSelect select) {
        return Syntax.hasOnly(select, PLAIN_CLAUSES + " limit fetch")
                && (select.getDistinct() == null || select.getDistinct().getOnSelectItems() == null)
                && joinsOf(select).stream().noneMatch(Join::isRight)
                && Syntax.nodesOf(Arrays.asList(select.getSelectItems(), select.getOrderByElements())).stream()
                        .allMatch(node -> node instanceof Function function
                                ? SCALAR_FUNCTIONS.contains(RowTags.fold(function.getName()))
                                : SCALAR_NODES.stream().anyMatch(type -> type.isInstance(node)));
    }

    /** Tells whether nothing but keys that the query depends on can keep a row out of the result. */
    private static boolean showsAll(Occurrence occurrence, Block block, PlainSelect select) {
        return Syntax.hasOnly(select, PLAIN_CLAUSES)
                && hasOnlyKeys(select.getWhere(), block, null)
                && joinsOf(select).stream().allMatch(join -> {
                    boolean own = join.getFromItem() == occurrence.item;
                    return (join.isLeft() && !own)
                            || (!join.isNatural()
                                    && join.getUsingColumns().isEmpty()
                                    && hasOnlyKeys(join.getOnExpressions(), block, own ? occurrence : null));
                });
    }

    /** A condition on an optional table would filter by the columns that the table is joined on. */
    private static boolean hasOnlyKeys(@Nullable Object condition, Block block, @Nullable Occurrence joined) {
        return Syntax.find(Select.class, condition).isEmpty()
                && Syntax.find(AllColumns.class, condition).isEmpty()
                && Syntax.find(Column.class, condition).stream().allMatch(column -> {
                    Occurrence owner = block.ownerOf(column, block.occurrences);
                    return owner != null
                            && !owner.isNested
                            && (!owner.isOptional || owner == joined)
                            && owner.key().stream()
                                    .flatMap(key -> key.columns().stream())
                                    .anyMatch(each -> each.name().equals(Syntax.nameOf(column)));
                });
    }

    private static Map<String, Integer> positionsOf(Occurrence occurrence, Block block, PlainSelect select) {
        Map<String, Integer> positions = new HashMap<>();
        List<SelectItem<?>> items = select.getSelectItems();
        // With "using", a bare name may be the other table's.
        boolean merges = joinsOf(select).stream()
                .anyMatch(join -> join.isNatural() || !join.getUsingColumns().isEmpty());
        for (int i = 0; i < items.size() && !merges; i++) {
            Expression item = items.get(i).getExpression();
            if (item instanceof AllColumns all) {
                boolean own = all instanceof AllTableColumns some
                        ? occurrence.isNamedBy(some.getTable(), true)
                        : block.occurrences.size() == 1;
                if (own && items.size() == 1 && Syntax.hasOnly(all, "table")) {
                    Objects.requireNonNull(occurrence.table)
                            .columns()
                            .keySet()
                            .forEach(name -> positions.put(name, Shown.BY_NAME));
                }
                break;
            } else if (item instanceof Column column && block.ownerOf(column, block.occurrences) == occurrence) {
                positions.put(Syntax.nameOf(column), i + 1);
            }
        }
        return positions;
    }

    private static List<Join> joinsOf(PlainSelect select) {
        return Objects.requireNonNullElse(select.getJoins(), List.of());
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
