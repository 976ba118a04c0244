package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.JdbcSettings.Touches;
import io.nearcache.jdbc.internal.schema.Catalog;
import io.nearcache.jdbc.internal.schema.Catalog.Access;
import io.nearcache.jdbc.internal.schema.Dialect;
import io.nearcache.jdbc.internal.schema.TableFacts;
import io.nearcache.jdbc.internal.schema.TableFacts.Cascade;
import io.nearcache.jdbc.internal.schema.TableFacts.Trigger;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.sf.jsqlparser.schema.Table;
import org.jspecify.annotations.Nullable;

/** Adds tables to a plan, together with all that reading or writing them touches: views, cascades, triggers and routines. */
final class Effects {

    private static final String OBJECTS = JdbcSettings.PREFIX + ".objects.";

    final Plan plan;

    private final JdbcSettings settings;
    private final Catalog catalog;
    private final Connection connection;
    private final Set<String> tablesRead = new HashSet<>();
    private final Set<String> tablesWritten = new HashSet<>();
    private final Set<RowChange> changes = new HashSet<>();
    private int depth;

    Effects(Plan plan, JdbcSettings settings, Catalog catalog, Connection connection) {
        this.plan = plan;
        this.settings = settings;
        this.catalog = catalog;
        this.connection = connection;
    }

    Dialect dialect() {
        return catalog.dialect();
    }

    Optional<TableFacts> find(String name) {
        return catalog.table(name, connection);
    }

    /** Returns the facts of a table whose rows can be told apart. */
    @Nullable
    TableFacts plain(Table table) {
        return isSystem(table)
                ? null
                : find(Syntax.nameOf(table)).filter(facts -> !facts.isOpaque()).orElse(null);
    }

    boolean isSystem(Table table) {
        return table.getSchemaName() != null && dialect().isSystemSchema(RowTags.fold(table.getSchemaName()));
    }

    void read(Lookup lookup) {
        if (!settings.ignores(lookup.table().name())) {
            plan.readTags.add(RowTags.EVERYTHING);
            plan.lookups.add(lookup);
        }
    }

    void readAll(String name) {
        if (settings.ignores(name) || !tablesRead.add(name)) {
            return;
        }
        plan.readTags.addAll(List.of(RowTags.EVERYTHING, RowTags.ofTable(name)));
        Touches declared = settings.objects().get(name);
        if (find(name).map(TableFacts::isOpaque).orElse(!name.equals("dual"))) {
            if (declared == null || declared.reads().isEmpty()) {
                readAnything("it reads " + name + ", which is no plain table. List the tables behind that in " + OBJECTS
                        + name + ".reads");
            } else {
                declared.reads().forEach(this::readAll);
            }
        }
    }

    void readAnything(String why) {
        plan.readTags.addAll(List.of(RowTags.EVERYTHING, RowTags.ANY_WRITE));
        plan.readsAnything = Objects.requireNonNullElse(plan.readsAnything, why);
    }

    /** Adds inserts, updates and deletes of any rows. */
    void writeAll(String name) {
        if (!isNew(tablesWritten, name, name)) {
            return;
        }
        TableFacts table = find(name).orElse(null);
        if (table != null) {
            write(new RowChange(table, Map.of(), List.of()));
            write(new RowChange(
                    table,
                    Map.of(),
                    List.of(table.cascades().stream()
                            .flatMap(cascade -> cascade.columns().values().stream())
                            .distinct()
                            .collect(Collectors.toMap(column -> column, column -> Bindings.UNTOLD_SLOT)))));
        }
        if ((table == null || table.isOpaque()) && !settings.ignores(name)) {
            Touches declared = settings.objects().get(name);
            // Not every engine waits for a commit.
            plan.mayCommit = true;
            if (declared == null || declared.writes().isEmpty()) {
                writeAnything("it writes " + name + ", which is no plain table. List the tables behind that in "
                        + OBJECTS + name + ".writes");
            } else {
                add(name, (bindings, ended) -> ended.addRows(name, Set.of(RowTags.ofUntoldRows(name))));
                asSideEffect(() -> declared.writes().forEach(this::writeAll));
            }
        }
    }

    void write(RowChange change) {
        TableFacts table = change.table();
        if (!isNew(changes, change, table.name())) {
            return;
        }
        if (!settings.ignores(table.name())) {
            add(table.name(), change.compile());
        }
        table.triggers().forEach(trigger -> fire(trigger, table.name()));
        Map<String, List<Integer>> before = change.before();
        if (before != null) {
            asSideEffect(() -> table.cascades().forEach(cascade -> cascade(cascade, change, before)));
        }
    }

    void writeAnything(String why) {
        plan.writesAnything = Objects.requireNonNullElse(plan.writesAnything, why);
    }

    /** Adds a call of whatever has this name. */
    void call(String name, boolean isProcedure) {
        Touches declared = settings.objects().get(name);
        Access access = isProcedure && dialect() == Dialect.OTHER ? Access.WRITES : catalog.routine(name, connection);
        if (access != Access.NONE && declared != null) {
            plan.readTags.add(RowTags.EVERYTHING);
            declared.reads().forEach(this::readAll);
            asSideEffect(() -> declared.writes().forEach(this::writeAll));
        } else if (access != Access.NONE) {
            String why = "it calls " + name + ". List the tables that it touches in " + OBJECTS + name
                    + ".reads and .writes";
            readAnything(why);
            if (access == Access.WRITES) {
                writeAnything(why);
            }
        }
    }

    private void add(String table, BiConsumer<Bindings, EndedTags> change) {
        plan.changes.add(change);
        plan.tables.add(table);
    }

    /** Tells whether a write is new to the plan. One that the statement makes itself may be made again as a side effect. */
    private <T> boolean isNew(Set<T> known, T write, String table) {
        if (depth > 0 && !settings.ignores(table)) {
            plan.sideEffects.add(table);
        }
        return known.add(write);
    }

    private void asSideEffect(Runnable writes) {
        depth++;
        writes.run();
        depth--;
    }

    private void fire(Trigger trigger, String table) {
        Touches declared = Stream.of(trigger.name(), trigger.function(), table)
                .filter(Objects::nonNull)
                .map(settings.objects()::get)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
        if (declared != null) {
            asSideEffect(() -> declared.writes().forEach(this::writeAll));
        } else if (trigger.name() != null) {
            writeAnything("it fires the trigger " + trigger.name() + ". List the tables that it writes, if any, in "
                    + OBJECTS + trigger.name() + ".writes");
        } else if (!settings.ignores(table)) {
            writeAnything("the database does not show the triggers of " + table
                    + ". List the tables that they write, if any, in " + OBJECTS + table + ".writes");
        }
    }

    private void cascade(Cascade cascade, RowChange parent, Map<String, List<Integer>> before) {
        boolean deletes = parent.assigned().isEmpty();
        int rule = deletes ? cascade.onDelete() : cascade.onUpdate();
        if (rule == DatabaseMetaData.importedKeyRestrict
                || rule == DatabaseMetaData.importedKeyNoAction
                || (!deletes && cascade.columns().values().stream().noneMatch(parent::assigns))) {
            return;
        }
        TableFacts child =
                find(cascade.child()).filter(facts -> !facts.isOpaque()).orElse(null);
        if (child == null) {
            writeAll(cascade.child());
            return;
        }
        Map<String, List<Integer>> had = new HashMap<>();
        Map<String, Integer> gets = new HashMap<>();
        cascade.columns().forEach((column, referenced) -> {
            had.compute(column, (unused, none) -> before.get(referenced));
            gets.put(
                    column,
                    rule == DatabaseMetaData.importedKeySetNull
                                    && cascade.columns().size() == 1
                            ? Bindings.NULL_SLOT
                            : Bindings.UNTOLD_SLOT);
        });
        write(new RowChange(
                child, had, deletes && rule == DatabaseMetaData.importedKeyCascade ? List.of() : List.of(gets)));
    }
}
