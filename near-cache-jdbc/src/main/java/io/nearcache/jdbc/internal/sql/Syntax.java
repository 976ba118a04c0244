package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.Dialect;
import io.nearcache.jdbc.internal.schema.KeyType;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import net.sf.jsqlparser.JSQLParserException;
import net.sf.jsqlparser.expression.CastExpression;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.JdbcParameter;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.NullValue;
import net.sf.jsqlparser.expression.RowConstructor;
import net.sf.jsqlparser.expression.StringValue;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.parser.ASTNodeAccessImpl;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.Statement;
import net.sf.jsqlparser.statement.select.AllTableColumns;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * Gets JSqlParser's tree and looks at it. It goes by the fields of the nodes, since the library's visitors pass over some, and a
 * table that was missed would be a stale result.
 */
final class Syntax {

    private static final int MAX_LENGTH = 100_000;
    private static final Duration MAX_TIME = Duration.ofSeconds(2);
    private static final String LIBRARY = JSQLParserException.class.getPackageName();

    /** These name what another part of the statement has brought in. */
    private static final Set<String> REFERENCES = Set.of("forUpdateTables", "resolvedTable");

    private static final Set<String> INTEGER_TYPES = Set.of("int", "integer", "bigint", "int4", "int8", "signed");

    private static final ClassValue<List<Field>> FIELDS = new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
            List<Field> fields = new ArrayList<>();
            ReflectionUtils.doWithFields(
                    type,
                    fields::add,
                    field -> field.getDeclaringClass().getName().startsWith(LIBRARY)
                            && !Modifier.isStatic(field.getModifiers())
                            && !Modifier.isTransient(field.getModifiers())
                            && !field.getDeclaringClass().equals(ASTNodeAccessImpl.class));
            fields.forEach(ReflectionUtils::makeAccessible);
            return List.copyOf(fields);
        }
    };

    private Syntax() {}

    /** Returns nothing if the text is too long, takes too long, or is not understood. */
    static Optional<List<Statement>> parse(SqlText text, Dialect dialect) {
        if (!text.isParsable() || text.shape().length() > MAX_LENGTH) {
            return Optional.empty();
        }
        CCJSqlParser parser = SqlText.newParser(text.shape(), dialect);
        CompletableFuture<Boolean> inTime =
                new CompletableFuture<Boolean>().completeOnTimeout(false, MAX_TIME.toMillis(), TimeUnit.MILLISECONDS);
        var unused = inTime.thenAccept(finished -> parser.interrupted = !finished);
        try {
            List<Statement> statements = parser.Statements();
            return inTime.complete(true) && statements.size() == text.verbs().size()
                    ? Optional.of(statements)
                    : Optional.empty();
        } catch (ParseException | RuntimeException | StackOverflowError e) {
            inTime.complete(true);
            return Optional.empty();
        }
    }

    /** Returns a node and all below it. The table that qualifies a column is left out. */
    static List<Object> nodesOf(@Nullable Object root) {
        List<Object> nodes = new ArrayList<>();
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        Deque<Object> open = new ArrayDeque<>();
        Consumer<@Nullable Object> add =
                node -> Optional.ofNullable(node).filter(seen::add).ifPresent(open::add);
        for (add.accept(root); !open.isEmpty(); ) {
            Object node = open.remove();
            if (node instanceof Collection<?> several) {
                several.forEach(add);
            } else if (node instanceof Object[] several) {
                Arrays.asList(several).forEach(add);
            } else if (node instanceof Map<?, ?> pairs) {
                add.accept(pairs.entrySet());
            } else if (node instanceof Map.Entry<?, ?> pair) {
                add.accept(pair.getKey());
                add.accept(pair.getValue());
            }
            if (node.getClass().getName().startsWith(LIBRARY) && !(node instanceof Enum)) {
                nodes.add(node);
                boolean qualified = node instanceof Column || node instanceof AllTableColumns;
                FIELDS.get(node.getClass()).stream()
                        .filter(field ->
                                !REFERENCES.contains(field.getName()) && !(qualified && field.getType() == Table.class))
                        .forEach(field -> add.accept(ReflectionUtils.getField(field, node)));
            }
        }
        return nodes;
    }

    static <T> List<T> find(Class<T> type, @Nullable Object root) {
        return nodesOf(root).stream().filter(type::isInstance).map(type::cast).toList();
    }

    /** Tells whether a node has no clause or flag but those of some fields, which spaces divide. */
    static boolean hasOnly(Object node, String fields) {
        List<String> allowed = List.of(fields.split(" ", -1));
        return FIELDS.get(node.getClass()).stream()
                .allMatch(field -> allowed.contains(field.getName()) || isUnset(ReflectionUtils.getField(field, node)));
    }

    /** Returns the slot of an expression that a column is compared with, or set to. */
    static int slotOf(Expression expression, @Nullable ColumnFacts column) {
        Expression value = withoutParentheses(expression);
        if (value instanceof CastExpression cast && column != null && cast.getColDataType() != null) {
            String type = cast.getColDataType().toString().toLowerCase(Locale.ROOT);
            boolean keepsValue = column.type() == KeyType.INTEGER
                    ? INTEGER_TYPES.contains(type)
                    : column.type() == KeyType.UUID
                            ? type.equals("uuid")
                            : column.type() == KeyType.TEXT && type.equals("varchar");
            return keepsValue ? slotOf(cast.getLeftExpression(), column) : Bindings.UNTOLD_SLOT;
        } else if (value instanceof JdbcParameter parameter
                && parameter.isUseFixedIndex()
                && parameter.getParameterCharacter().equals("?")) {
            return parameter.getIndex();
        } else if (value instanceof LongValue number) {
            return -Math.toIntExact(number.getValue());
        } else if (value instanceof StringValue text) {
            return -Integer.parseInt(text.getValue());
        }
        return value instanceof NullValue ? Bindings.NULL_SLOT : Bindings.UNTOLD_SLOT;
    }

    static Expression withoutParentheses(Expression expression) {
        return expression instanceof ParenthesedExpressionList<?> list && list.size() == 1
                ? withoutParentheses(list.get(0))
                : expression;
    }

    /** Returns the members of a row such as {@code (a, b)}, or else the expression alone. */
    static List<? extends Expression> membersOf(Expression expression) {
        Expression bare = withoutParentheses(expression);
        return bare instanceof ParenthesedExpressionList<?> row && !(bare instanceof RowConstructor)
                ? row
                : List.of(bare);
    }

    static String nameOf(Column column) {
        return RowTags.fold(column.getColumnName());
    }

    static String nameOf(Table table) {
        return RowTags.fold(table.getName());
    }

    private static boolean isUnset(@Nullable Object value) {
        return value == null
                || value.equals(false)
                || value.equals(0)
                || (value instanceof Collection<?> several && several.isEmpty())
                || (value instanceof Enum<?> choice && choice.name().equals("NONE"));
    }
}
