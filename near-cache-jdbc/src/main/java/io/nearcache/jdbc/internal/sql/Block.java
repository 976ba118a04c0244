package io.nearcache.jdbc.internal.sql;

import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.Dialect;
import io.nearcache.jdbc.internal.schema.TableFacts;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.JdbcParameter;
import net.sf.jsqlparser.expression.operators.conditional.AndExpression;
import net.sf.jsqlparser.expression.operators.relational.EqualsTo;
import net.sf.jsqlparser.expression.operators.relational.InExpression;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.select.FromItem;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.ParenthesedFromItem;
import net.sf.jsqlparser.statement.select.PlainSelect;
import org.jspecify.annotations.Nullable;

/**
 * One {@code select}, {@code update} or {@code delete}, without its subqueries. It <em>narrows</em> an occurrence to some values of a
 * column if all its other rows could be deleted with no effect on the block. A term that {@code and} joins does that, where it sets
 * the column equal to values, or to a column that is narrowed. A term of an outer join does it only on the side that is not preserved.
 */
final class Block {

    private static final String CLAUSES =
            "distinct selectItems fromItem joins where groupBy having qualify windowDefinitions top isUsingOnly withItemsList limit offset"
                    + " fetch orderByElements forMode forUpdateTables skipLocked wait noWait forUpdateBeforeOrderBy alias oracleHint";
    private static final String JOINS =
            "onExpressions usingColumns outer right left natural inner simple cross straight fromItem";
    private static final Pattern QUOTED = Pattern.compile("\"[^\"]*\"|`[^`]*`");
    private static final Pattern DISJUNCTION_OR_PARENTHESIS =
            Pattern.compile("[()]| X?OR |\\|\\|", Pattern.CASE_INSENSITIVE);

    final List<Occurrence> occurrences = new ArrayList<>();

    private final List<Term> terms = new ArrayList<>();
    private final Function<Table, @Nullable TableFacts> tables;
    private final Dialect dialect;
    private final boolean outermost;
    private boolean understood = true;

    /** @param tables gives the facts of a table whose rows can be told apart */
    Block(Function<Table, @Nullable TableFacts> tables, Dialect dialect, boolean outermost) {
        this.tables = tables;
        this.dialect = dialect;
        this.outermost = outermost;
    }

    Block read(PlainSelect select) {
        understood = Syntax.hasOnly(select, CLAUSES);
        return select.getFromItem() == null ? this : read(select.getFromItem(), select.getJoins(), select.getWhere());
    }

    Block read(FromItem first, @Nullable List<Join> joins, @Nullable Expression where) {
        List<Occurrence> all = add(first, joins);
        addTerms(where, all, all);
        for (boolean changed = understood; changed; ) {
            changed = false;
            for (Term term : terms) {
                changed |= apply(term);
            }
        }
        return this;
    }

    boolean isUnderstood() {
        return understood;
    }

    /** Returns the occurrence that has a column, if the column can stand for rows. */
    @Nullable
    Occurrence ownerOf(Column column, List<Occurrence> visible) {
        Table qualifier = column.getTable();
        String name = Syntax.nameOf(column);
        List<Occurrence> owners = visible.stream()
                .filter(each -> (qualifier != null && qualifier.getName() != null)
                        ? each.isNamedBy(qualifier, outermost)
                        : each.table != null && each.table.columns().containsKey(name))
                .toList();
        Occurrence owner = owners.size() == 1 ? owners.get(0) : null;
        return owner != null
                        && owner.table != null
                        && owner.table.columns().containsKey(name)
                        && Syntax.hasOnly(column, "table columnName tableDelimiter")
                ? owner
                : null;
    }

    private List<Occurrence> add(FromItem first, @Nullable List<Join> joins) {
        List<Occurrence> all = new ArrayList<>(add(first));
        List<Occurrence> sinceComma = List.copyOf(all);
        for (Join join : joins == null ? List.<Join>of() : joins) {
            boolean outer = join.isLeft() || join.isRight();
            int conditions =
                    join.getOnExpressions().size() + (join.getUsingColumns().isEmpty() && !join.isNatural() ? 0 : 1);
            // A condition that is missing or doubled belongs to a join inside another.
            understood &= Syntax.hasOnly(join, JOINS) && (outer ? conditions == 1 : conditions <= 1 && !join.isOuter());

            List<Occurrence> left = join.isSimple() ? List.of() : sinceComma;
            List<Occurrence> right = add(join.getFromItem());
            List<Occurrence> both = Stream.concat(left.stream(), right.stream()).toList();
            List<Occurrence> narrowed = join.isLeft() ? right : join.isRight() ? left : both;
            narrowed.forEach(each -> each.isOptional |= outer);
            join.getOnExpressions().forEach(condition -> addTerms(condition, both, narrowed));
            all.addAll(right);
            sinceComma = both;
        }
        return all;
    }

    private List<Occurrence> add(FromItem item) {
        if (item instanceof ParenthesedFromItem group) {
            understood &= Syntax.hasOnly(group, "fromItem joins");
            List<Occurrence> inside = add(group.getFromItem(), group.getJoins());
            inside.forEach(each -> each.isNested = true);
            return inside;
        }
        boolean plain = item instanceof Table
                && Syntax.hasOnly(item, "partItems partDelimiters alias mysqlHints sqlServerHints")
                && (item.getAlias() == null || item.getAlias().getAliasColumns() == null);
        understood &= item.getPivot() == null && item.getUnPivot() == null;
        Occurrence occurrence = new Occurrence(item, plain ? tables.apply((Table) item) : null);
        occurrences.add(occurrence);
        return List.of(occurrence);
    }

    private void addTerms(@Nullable Expression condition, List<Occurrence> visible, List<Occurrence> narrowed) {
        Expression bare = condition == null ? null : Syntax.withoutParentheses(condition);
        if (bare == null || hasLooseDisjunction(bare)) {
            return;
        }
        for (Deque<Expression> open = new ArrayDeque<>(List.of(bare)); !open.isEmpty(); ) {
            Expression next = open.remove();
            if (next instanceof AndExpression and && !and.isUseOperator()) {
                open.add(and.getLeftExpression());
                open.add(and.getRightExpression());
            } else if (Syntax.withoutParentheses(next) instanceof AndExpression and && !and.isUseOperator()) {
                addTerms(and, visible, narrowed);
            } else {
                terms.add(new Term(Syntax.withoutParentheses(next), visible, narrowed));
            }
        }
    }

    /** The parser lets some operators, such as {@code ->>}, swallow an {@code or}. In MySQL, {@code ||} is one. */
    private boolean hasLooseDisjunction(Expression condition) {
        String text = QUOTED.matcher(condition.toString()).replaceAll("x");
        understood &= !text.contains("(+)");
        int depth = 0;
        for (Matcher found = DISJUNCTION_OR_PARENTHESIS.matcher(text); found.find(); ) {
            String mark = found.group();
            if (mark.equals("(") || mark.equals(")")) {
                depth += mark.equals("(") ? 1 : -1;
            } else if (depth == 0 && (dialect == Dialect.MYSQL || !mark.equals("||"))) {
                return true;
            }
        }
        return false;
    }

    /** Tells whether the term has narrowed a column that was not. */
    private boolean apply(Term term) {
        if (term.condition instanceof EqualsTo equality
                && Syntax.hasOnly(equality, "leftExpression rightExpression operator")) {
            if (equality.getRightExpression() instanceof net.sf.jsqlparser.expression.Function any
                    && any.getName().equalsIgnoreCase("any")
                    && Syntax.hasOnly(any, "nameparts parameters")
                    && any.getParameters() != null
                    && any.getParameters().size() == 1
                    && any.getParameters().get(0) instanceof JdbcParameter array) {
                return narrow(equality.getLeftExpression(), List.of(array), term);
            }
            boolean one = narrow(equality.getLeftExpression(), List.of(equality.getRightExpression()), term);
            return narrow(equality.getRightExpression(), List.of(equality.getLeftExpression()), term) || one;
        }
        return term.condition instanceof InExpression in
                && Syntax.hasOnly(in, "leftExpression rightExpression")
                && in.getRightExpression() instanceof ParenthesedExpressionList<?> choices
                && narrow(in.getLeftExpression(), choices, term);
    }

    private boolean narrow(Expression subject, List<? extends Expression> choices, Term term) {
        List<? extends Expression> columns = Syntax.membersOf(subject);
        boolean changed = false;
        for (int i = 0; i < columns.size(); i++) {
            Occurrence owner = columns.get(i) instanceof Column column ? ownerOf(column, term.visible) : null;
            if (owner == null || !term.narrowed.contains(owner)) {
                continue;
            }
            ColumnFacts column = factsOf(owner, (Column) columns.get(i));
            List<Integer> slots = new ArrayList<>();
            for (Expression choice : choices) {
                List<? extends Expression> row = Syntax.membersOf(choice);
                slots.addAll(
                        row.size() == columns.size()
                                ? slotsOf(row.get(i), column, term)
                                : List.of(Bindings.UNTOLD_SLOT));
            }
            changed |= !slots.contains(Bindings.UNTOLD_SLOT) && owner.values.putIfAbsent(column.name(), slots) == null;
        }
        return changed;
    }

    private List<Integer> slotsOf(Expression value, ColumnFacts column, Term term) {
        Occurrence owner = value instanceof Column other ? ownerOf(other, term.visible) : null;
        if (owner == null) {
            return List.of(Syntax.slotOf(value, column));
        }
        ColumnFacts other = factsOf(owner, (Column) value);
        List<Integer> slots = other.type() == column.type() ? owner.values.get(other.name()) : null;
        return slots != null ? slots : List.of(Bindings.UNTOLD_SLOT);
    }

    static ColumnFacts factsOf(Occurrence owner, Column column) {
        return Objects.requireNonNull(
                Objects.requireNonNull(owner.table).columns().get(Syntax.nameOf(column)));
    }

    private record Term(Expression condition, List<Occurrence> visible, List<Occurrence> narrowed) {}
}
