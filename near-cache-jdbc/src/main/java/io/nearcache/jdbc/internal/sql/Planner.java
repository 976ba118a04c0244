package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.schema.Dialect;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.OutputClause;
import net.sf.jsqlparser.statement.ReturningClause;
import net.sf.jsqlparser.statement.Statement;
import net.sf.jsqlparser.statement.UnsupportedStatement;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.Select;
import net.sf.jsqlparser.statement.select.WithItem;

/** Makes the plan of a statement. What it does not understand depends on every write, and ends everything unless it is sure to be a query. */
record Planner(SqlText text, Effects effects) {

    private static final Set<String> QUERIES = Set.of("select", "with", "values", "table");
    private static final Set<String> WRITES =
            Set.of("insert", "update", "delete", "merge", "replace", "upsert", "truncate");
    private static final Set<String> REPORTS = Set.of("show", "describe", "desc", "explain");

    /** These change no row, but some commit. */
    private static final Set<String> OF_SESSION = Set.of(
            SqlText.TRANSACTION_VERB,
            "set",
            "reset",
            "use",
            "lock",
            "unlock",
            "savepoint",
            "release",
            "analyze",
            "vacuum",
            "checkpoint",
            "listen",
            "unlisten",
            "notify",
            "deallocate",
            "discard");

    /** These may change any row, but are too frequent to be taken for a change of the schema. */
    private static final Set<String> OTHER_WRITES =
            Set.of("call", "exec", "execute", "begin", "declare", "copy", "load", "refresh");

    /** Words that stand before a parenthesis so often that the database is not asked for a routine of their name. */
    private static final Set<String> BUILT_IN = Set.of(
            "select",
            "from",
            "join",
            "on",
            "using",
            "where",
            "and",
            "or",
            "not",
            "in",
            "exists",
            "any",
            "all",
            "as",
            "by",
            "values",
            "set",
            "union",
            "when",
            "then",
            "else",
            "over",
            "conflict",
            "cast",
            "coalesce",
            "count",
            "sum",
            "min",
            "max",
            "avg",
            "lower",
            "upper",
            // In MySQL, the question would change their answers.
            "found_rows",
            "row_count");

    private static final String UNPARSED =
            "it cannot be parsed, or not in time. Simplify it, or put it in a view or procedure that "
                    + JdbcSettings.PREFIX + ".objects describes";

    Plan plan() {
        List<String> verbs = text.verbs();
        effects.plan.takesArrays = text.calls().contains("any");
        boolean onlyData = verbs.stream().allMatch(verb -> QUERIES.contains(verb) || WRITES.contains(verb));
        Optional<List<Statement>> statements = onlyData ? Syntax.parse(text, effects.dialect()) : Optional.empty();
        if (statements.isPresent()) {
            statements.get().forEach(statement -> add(statement, verbs.size() == 1));
        } else {
            addUnparsed();
        }
        if (!effects.plan.changesSchema) {
            text.calls().stream()
                    .filter(name -> !BUILT_IN.contains(name))
                    .forEach(name -> effects.call(name, verbs.contains("call")));
        }
        return effects.plan;
    }

    /** Returns the plan of a statement whose tables and routines the database would not describe. */
    static Plan withoutMetadata(SqlText text, Effects effects) {
        String why = "the database's metadata cannot be read. The log has the cause at debug level";
        effects.readAnything(why);
        if (text.mayWrite() || !QUERIES.containsAll(text.verbs()) || !BUILT_IN.containsAll(text.calls())) {
            effects.writeAnything(why);
            effects.plan.mayCommit = true;
        }
        return effects.plan;
    }

    private void addUnparsed() {
        Plan plan = effects.plan;
        for (String verb : text.verbs()) {
            boolean reads = QUERIES.contains(verb) || REPORTS.contains(verb);
            boolean calls = verb.equals("call")
                    && (effects.dialect() != Dialect.OTHER || !text.calls().isEmpty());
            plan.mayCommit |= !QUERIES.contains(verb) && !WRITES.contains(verb);
            plan.controlsTransaction |= verb.equals(SqlText.TRANSACTION_VERB) || verb.equals(SqlText.UNKNOWN_VERB);
            if (reads || (calls && text.shape().toLowerCase(Locale.ROOT).contains("select"))) {
                effects.readAnything(UNPARSED);
            }
            if (text.mayWrite() || !(reads || calls || OF_SESSION.contains(verb))) {
                effects.readAnything(UNPARSED);
                effects.writeAnything(UNPARSED);
                plan.changesSchema |=
                        !reads && !WRITES.contains(verb) && !OTHER_WRITES.contains(verb) && !OF_SESSION.contains(verb);
            }
        }
    }

    private void add(Statement statement, boolean alone) {
        List<Object> nodes = Syntax.nodesOf(statement);
        nodes.forEach(new WritePlanner(effects)::add);
        if (statement instanceof UnsupportedStatement
                || nodes.stream()
                        .anyMatch(node -> node instanceof PlainSelect select
                                && (select.getIntoTables() != null || select.getIntoTempTable() != null))) {
            effects.writeAnything(UNPARSED);
            effects.readAnything(UNPARSED);
        }
        if (statement instanceof Select
                || nodes.stream().anyMatch(node -> node instanceof ReturningClause || node instanceof OutputClause)) {
            addReads(statement, nodes, alone);
        }
    }

    /** A name that a {@code with} gives may still be a table's, in some part of the statement. */
    private void addReads(Statement statement, List<Object> nodes, boolean alone) {
        Set<String> named = new HashSet<>();
        Set<Object> narrowed = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Object node : nodes) {
            if (node instanceof WithItem<?> item && item.getAlias() != null) {
                named.add(RowTags.fold(item.getAliasName()));
            }
        }
        for (Object node : nodes) {
            if (node instanceof PlainSelect select) {
                boolean outermost = select == statement;
                Block block = new Block(
                                table -> named.contains(Syntax.nameOf(table)) ? null : effects.plain(table),
                                effects.dialect(),
                                outermost)
                        .read(select);
                block.occurrences.forEach(
                        each -> Lookup.of(each, outermost && alone ? new ResultShape(block, select) : null)
                                .ifPresent(lookup -> {
                                    effects.read(lookup);
                                    narrowed.add(each.item);
                                }));
            }
        }
        for (Object node : nodes) {
            if (node instanceof Table table && !narrowed.contains(table)) {
                String name = Syntax.nameOf(table);
                if (effects.isSystem(table)) {
                    effects.readAnything(
                            "it reads the database's own tables. If those do not count, run it in NearCacheManager.untracked");
                } else if (!named.contains(name)
                        || table.getSchemaName() != null
                        || effects.find(name).isPresent()) {
                    effects.readAll(name);
                }
            }
        }
    }
}
