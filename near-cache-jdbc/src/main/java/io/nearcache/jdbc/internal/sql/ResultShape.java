package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.TableFacts;
import io.nearcache.jdbc.internal.schema.TableKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;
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
import net.sf.jsqlparser.expression.operators.relational.EqualsTo;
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

/** The outermost {@code select} of a query, and what its result tells of the rows of its tables. */
record ResultShape(Block block, PlainSelect select) {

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

    /** Returns the lookup of a joined table, if the result shows the values that it is joined on. */
    Optional<Lookup> lookupByJoin(Occurrence joined, TableFacts table, Lookup.Shown shown) {
        return joins().stream()
                .filter(join -> join.getFromItem() == joined.item && hasNoSay(joined))
                .findFirst()
                .flatMap(join -> parentKeyOf(join)
                        .map(key -> new Lookup(table, key, null, shown, null))
                        .or(() -> eitherWay(
                                join,
                                (own, other) -> join.isLeft()
                                        ? lookupOfChildren(joined, table, own, other)
                                        : Optional.empty())));
    }

    /** A left join on one column brings all rows that have a value of the other side. */
    private Optional<Lookup> lookupOfChildren(Occurrence child, TableFacts table, Column own, Column other) {
        Occurrence parent = block.ownerOf(other, before(child));
        if (block.ownerOf(own, block.occurrences) != child || parent == null) {
            return Optional.empty();
        }
        ColumnFacts column = Block.factsOf(child, own);
        int position = positionsOf(parent).getOrDefault(Syntax.nameOf(other), Lookup.Shown.BY_NAME);
        return table.sureKeys().stream()
                .filter(key -> key.columns().equals(List.of(column))
                        && column.type() == Block.factsOf(parent, other).type()
                        && position != Lookup.Shown.BY_NAME)
                .findFirst()
                .map(key -> new Lookup(table, key, null, new Lookup.Shown(true, true, positionsOf(child)), position));
    }

    /** Tells whether no filter looks at a joined table, or at one after it, which may be joined to it. */
    private boolean hasNoSay(Occurrence joined) {
        List<Object> filters =
                new ArrayList<>(Stream.ofNullable(select.getWhere()).toList());
        joins().stream()
                .filter(join -> !join.isLeft() && parentKeyOf(join).isEmpty())
                .forEach(join -> filters.add(join.getOnExpressions()));
        return Syntax.hasOnly(select, PLAIN_CLAUSES)
                && !merges()
                && Syntax.find(Select.class, filters).isEmpty()
                && Syntax.find(AllColumns.class, filters).isEmpty()
                && Syntax.find(Column.class, filters).stream()
                        .allMatch(column -> column.getTable() != null
                                && before(joined).stream().anyMatch(each -> each.isNamedBy(column.getTable(), true)));
    }

    private List<Occurrence> before(Occurrence occurrence) {
        return block.occurrences.subList(0, block.occurrences.indexOf(occurrence));
    }

    /** Tries the two columns of a join on one equality in both orders. */
    private <T> Optional<T> eitherWay(Join join, BiFunction<Column, Column, Optional<T>> attempt) {
        if (!block.isUnderstood()
                || join.getOnExpressions().size() != 1
                || !(join.getOnExpressions().iterator().next() instanceof EqualsTo equality)
                || !(equality.getLeftExpression() instanceof Column one
                        && equality.getRightExpression() instanceof Column other)) {
            return Optional.empty();
        }
        return attempt.apply(one, other).or(() -> attempt.apply(other, one));
    }

    /** Returns the unique key of a join that follows a foreign key to its parent, and so neither drops nor multiplies a row. */
    private Optional<TableKey> parentKeyOf(Join join) {
        return eitherWay(join, (referenced, referring) -> parentKeyOf(join, referenced, referring));
    }

    private Optional<TableKey> parentKeyOf(Join join, Column referenced, Column referring) {
        Occurrence parent = block.ownerOf(referenced, block.occurrences);
        Occurrence child = block.ownerOf(referring, block.occurrences);
        if (parent == null
                || child == null
                || parent == child
                || parent.item != join.getFromItem()
                || parent.table == null
                || child.table == null) {
            return Optional.empty();
        }
        String name = Syntax.nameOf(referenced);
        String childTable = child.table.name();
        boolean follows = !parent.table.hasNamesakes()
                && !child.table.hasNamesakes()
                && parent.table.cascades().stream()
                        .anyMatch(key -> key.child().equals(childTable)
                                && key.columns().equals(Map.of(Syntax.nameOf(referring), name)));
        boolean keepsRows = join.isLeft()
                || (!child.isOptional
                        && !Objects.requireNonNull(child.table.columns().get(Syntax.nameOf(referring)))
                                .isNullable());
        return parent.table.sureKeys().stream()
                .filter(key -> follows
                        && keepsRows
                        && key.isUnique()
                        && key.columns().size() == 1
                        && key.columns().get(0).name().equals(name))
                .findFirst();
    }

    /** With {@code using}, a bare name may be the other table's. */
    private boolean merges() {
        return joins().stream()
                .anyMatch(join -> join.isNatural() || !join.getUsingColumns().isEmpty());
    }

    /** Returns {@code null} if the result tells nothing of an occurrence's rows. */
    Lookup.@Nullable Shown shown(Occurrence occurrence) {
        return occurrence.isNested || !showsRows()
                ? null
                : new Lookup.Shown(occurrence.isOptional, showsAll(occurrence), positionsOf(occurrence));
    }

    /** Tells whether each row of the result is made of rows of the tables, as that of an aggregate is not. */
    private boolean showsRows() {
        return Syntax.hasOnly(select, PLAIN_CLAUSES + " limit fetch")
                && (select.getDistinct() == null || select.getDistinct().getOnSelectItems() == null)
                && joins().stream().noneMatch(Join::isRight)
                && Syntax.nodesOf(Arrays.asList(select.getSelectItems(), select.getOrderByElements())).stream()
                        .allMatch(node -> node instanceof Function function
                                ? SCALAR_FUNCTIONS.contains(RowTags.fold(function.getName()))
                                : SCALAR_NODES.stream().anyMatch(type -> type.isInstance(node)));
    }

    /** Tells whether nothing but keys that the query depends on can keep a row out of the result. */
    private boolean showsAll(Occurrence occurrence) {
        return Syntax.hasOnly(select, PLAIN_CLAUSES)
                && hasOnlyKeys(select.getWhere(), null)
                && joins().stream().allMatch(join -> {
                    boolean own = join.getFromItem() == occurrence.item;
                    return (!own && (join.isLeft() || isFreeParent(join)))
                            || (!join.isNatural()
                                    && join.getUsingColumns().isEmpty()
                                    && hasOnlyKeys(join.getOnExpressions(), own ? occurrence : null));
                });
    }

    /** A parent that is narrowed itself would filter by the foreign key. */
    private boolean isFreeParent(Join join) {
        return parentKeyOf(join).isPresent()
                && block.occurrences.stream()
                        .noneMatch(each ->
                                each.item == join.getFromItem() && each.key().isPresent());
    }

    /** A condition on an optional table would filter by the columns that the table is joined on. */
    private boolean hasOnlyKeys(@Nullable Object condition, @Nullable Occurrence joined) {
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

    private Map<String, Integer> positionsOf(Occurrence occurrence) {
        Map<String, Integer> positions = new HashMap<>();
        List<SelectItem<?>> items = select.getSelectItems();

        for (int i = 0; i < items.size() && !merges(); i++) {
            Expression item = items.get(i).getExpression();
            if (item instanceof AllColumns all) {
                boolean own = all instanceof AllTableColumns some
                        ? occurrence.isNamedBy(some.getTable(), true)
                        : block.occurrences.size() == 1;
                if (own && items.size() == 1 && Syntax.hasOnly(all, "table")) {
                    Objects.requireNonNull(occurrence.table)
                            .columns()
                            .keySet()
                            .forEach(name -> positions.put(name, Lookup.Shown.BY_NAME));
                }
                break;
            } else if (item instanceof Column column && block.ownerOf(column, block.occurrences) == occurrence) {
                positions.put(Syntax.nameOf(column), i + 1);
            }
        }
        return positions;
    }

    private List<Join> joins() {
        return Objects.requireNonNullElse(select.getJoins(), List.of());
    }
}
