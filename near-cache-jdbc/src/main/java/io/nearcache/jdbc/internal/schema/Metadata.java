package io.nearcache.jdbc.internal.schema;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.Catalog.Access;
import io.nearcache.jdbc.internal.schema.TableFacts.Cascade;
import io.nearcache.jdbc.internal.schema.TableFacts.Trigger;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Asks one connection about a name. All names that it gives are folded. */
record Metadata(Connection connection, Dialect dialect) {

    /** Each takes several queries. Past this many, as with a schema for each of many tenants, the table is opaque. */
    private static final int MAX_NAMESAKES = 64;

    Optional<TableFacts> table(String name) throws SQLException {
        List<Place> places = placesOf(name).stream()
                .filter(place -> place.schema == null || !dialect.isSystemSchema(RowTags.fold(place.schema)))
                .toList();
        if (places.size() > MAX_NAMESAKES) {
            return Optional.of(TableFacts.opaque(name));
        }
        Set<Trigger> triggers = dialect == Dialect.OTHER
                ? Set.of(new Trigger(null, null))
                : Set.copyOf(query(
                        dialect.triggers,
                        name,
                        row -> new Trigger(folded(row.getString(1)), folded(row.getString(2)))));
        List<TableFacts> namesakes = new ArrayList<>();
        for (Place place : places) {
            namesakes.add(read(name, place, triggers));
        }
        return namesakes.stream().reduce(TableFacts::withNamesake);
    }

    Access routine(String name) throws SQLException {
        if (dialect != Dialect.OTHER) {
            List<String> kinds = query(dialect.routines, name, row -> row.getString(1));
            return kinds.contains("v") ? Access.WRITES : kinds.contains("s") ? Access.READS : Access.NONE;
        }
        DatabaseMetaData database = connection.getMetaData();
        String stored = asStored(name);
        return all(database.getFunctions(null, null, stored), row -> true).isEmpty()
                        && all(database.getProcedures(null, null, stored), row -> true)
                                .isEmpty()
                ? Access.NONE
                : Access.WRITES;
    }

    private List<Place> placesOf(String name) throws SQLException {
        if (dialect != Dialect.OTHER) {
            return query(
                    dialect.tables,
                    name,
                    row -> new Place(
                            dialect == Dialect.MYSQL ? row.getString(1) : null,
                            row.getString(1),
                            row.getString(2),
                            row.getString(3)));
        }
        return all(
                        connection.getMetaData().getTables(null, null, asStored(name), null),
                        row -> new Place(
                                row.getString(1),
                                row.getString(2),
                                row.getString(3),
                                "TABLE".equals(row.getString(4)) ? "plain" : null))
                .stream()
                .filter(place -> name.equals(RowTags.fold(place.table)))
                .toList();
    }

    private TableFacts read(String name, Place place, Set<Trigger> triggers) throws SQLException {
        DatabaseMetaData database = connection.getMetaData();
        List<String> order = new ArrayList<>();
        Map<String, ColumnFacts> columns = new HashMap<>();
        Set<String> computed = new HashSet<>();
        try (ResultSet row = database.getColumns(place.catalog, place.schema, place.table, "%")) {
            while (row.next()) {
                // The names are taken as patterns.
                if (place.table.equals(row.getString(3))
                        && (place.catalog != null || Objects.equals(place.schema, row.getString(2)))) {
                    readColumn(row, order, columns, computed);
                }
            }
        }
        List<Part> indexes = all(
                database.getIndexInfo(place.catalog, place.schema, place.table, true, true),
                row -> new Part(
                        row.getString("INDEX_NAME"),
                        folded(row.getString("COLUMN_NAME")),
                        row.getString("FILTER_CONDITION") == null));
        List<Part> parents = all(
                database.getImportedKeys(place.catalog, place.schema, place.table),
                row -> new Part(
                        row.getString("PKTABLE_NAME") + "." + row.getString("FK_NAME"),
                        folded(row.getString("FKCOLUMN_NAME")),
                        false));

        Map<List<ColumnFacts>, TableKey> byColumns = new HashMap<>();
        for (List<Part> parts :
                Stream.of(indexes, parents).flatMap(Metadata::byConstraint).toList()) {
            if (parts.stream().allMatch(part -> columns.containsKey(part.column))) {
                List<ColumnFacts> own = parts.stream()
                        .map(part -> columns.get(part.column))
                        .distinct()
                        .sorted(Comparator.comparing(ColumnFacts::name))
                        .toList();
                byColumns.merge(
                        own,
                        new TableKey(name, own, parts.get(0).unique),
                        (one, other) -> one.isUnique() ? one : other);
            }
        }

        List<TableKey> keys =
                byColumns.values().stream().sorted(TableKey.BEST_FIRST).toList();
        return new TableFacts(
                name,
                place.kind == null,
                order,
                columns,
                keys,
                "plain".equals(place.kind) ? keys : List.of(),
                (int) byConstraint(indexes).count(),
                computed,
                cascadesOf(place),
                triggers,
                false);
    }

    private static void readColumn(
            ResultSet row, List<String> order, Map<String, ColumnFacts> columns, Set<String> computed)
            throws SQLException {
        String name = RowTags.fold(row.getString("COLUMN_NAME"));
        KeyType type = KeyType.of(row.getInt("DATA_TYPE"), row.getString("TYPE_NAME"));
        int size = type == KeyType.TEXT ? row.getInt("COLUMN_SIZE") : 0;
        boolean nullable = row.getInt("NULLABLE") != DatabaseMetaData.columnNoNulls;
        String byDefault = row.getString("COLUMN_DEF");
        boolean counted = "YES".equals(row.getString("IS_AUTOINCREMENT"));
        // MySQL also says so of a column whose default is an expression.
        if ("YES".equals(row.getString("IS_GENERATEDCOLUMN")) && !counted) {
            computed.add(name);
        }
        if (type == null || order.contains(name)) {
            columns.remove(name);
        } else {
            columns.put(
                    name,
                    new ColumnFacts(
                            name,
                            type,
                            size,
                            nullable,
                            !nullable
                                    || counted
                                    || computed.contains(name)
                                    || (byDefault != null && !byDefault.equalsIgnoreCase("null"))));
        }
        order.add(name);
    }

    private Set<Cascade> cascadesOf(Place place) throws SQLException {
        Map<List<@Nullable String>, Cascade> byConstraint = new HashMap<>();
        try (ResultSet row = connection.getMetaData().getExportedKeys(place.catalog, place.schema, place.table)) {
            while (row.next()) {
                var cascade = new Cascade(
                        RowTags.fold(row.getString("FKTABLE_NAME")),
                        new HashMap<>(),
                        row.getInt("DELETE_RULE"),
                        row.getInt("UPDATE_RULE"));
                byConstraint
                        .computeIfAbsent(
                                Arrays.asList(
                                        row.getString("FKTABLE_CAT"),
                                        row.getString("FKTABLE_SCHEM"),
                                        row.getString("FKTABLE_NAME"),
                                        row.getString("FK_NAME")),
                                unused -> cascade)
                        .columns()
                        .put(
                                RowTags.fold(row.getString("FKCOLUMN_NAME")),
                                RowTags.fold(row.getString("PKCOLUMN_NAME")));
            }
        }
        return Set.copyOf(byConstraint.values());
    }

    private static Stream<List<Part>> byConstraint(List<Part> parts) {
        return parts.stream()
                .filter(part -> part.constraint != null)
                .collect(Collectors.groupingBy(Part::constraint))
                .values()
                .stream();
    }

    private String asStored(String name) throws SQLException {
        return connection.getMetaData().storesUpperCaseIdentifiers() ? name.toUpperCase(Locale.ROOT) : name;
    }

    private <T> List<T> query(String sql, String name, RowReader<T> reader) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int position = StringUtils.countOccurrencesOf(sql, "?"); position > 0; position--) {
                statement.setString(position, name);
            }
            return all(statement.executeQuery(), reader);
        }
    }

    private static <T> List<T> all(ResultSet rows, RowReader<T> reader) throws SQLException {
        try (rows) {
            List<T> all = new ArrayList<>();
            while (rows.next()) {
                all.add(reader.read(rows));
            }
            return all;
        }
    }

    private static @Nullable String folded(@Nullable String name) {
        return name == null ? null : RowTags.fold(name);
    }

    private interface RowReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    /** One table, as the database spells it. Its kind is as in {@link Dialect#tables}. */
    private record Place(
            @Nullable String catalog,
            @Nullable String schema,
            String table,
            @Nullable String kind) {}

    /** One column of an index or a foreign key. */
    private record Part(
            @Nullable String constraint, @Nullable String column, boolean unique) {}
}
