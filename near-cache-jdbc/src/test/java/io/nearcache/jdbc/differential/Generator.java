package io.nearcache.jdbc.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Makes up queries and writes for a schema. Most have the shapes that are narrowed, or nearly those. */
final class Generator {

    private static final Pattern PARAMETER = Pattern.compile("\\?(\\d+)");

    private final Schema schema;
    private final Dice dice;
    private final List<Object> values = new ArrayList<>();
    private int aliases;

    Generator(Schema schema, Dice dice) {
        this.schema = schema;
        this.dice = dice;
    }

    Sql query() {
        return bind(
                switch (dice.below(24)) {
                    case 0 -> numbers() + dice.of(" union ", " union all ", " except ") + numbers();
                    case 1 ->
                        "with " + dice.of("picked", "visit") + " as (select * from owner x where "
                                + condition(List.of("x"), 1) + ") select * from visit v where "
                                + condition(List.of("v"), 1);
                    case 2 ->
                        "select * from (select * from " + table() + " x where " + condition(List.of("x"), 1)
                                + ") d where " + condition(List.of("d"), 0);
                    case 5, 6 -> withParents();
                    case 7, 8, 13 -> withChildren();
                    case 14 -> "select id, qty from " + table() + " where code = " + value("code");
                    case 9, 10 ->
                        "select id, qty from " + table() + " where " + dice.of("a_id", "b_id") + " = " + value("id")
                                + " and qty" + dice.of(" > ", " < ") + value("qty");
                    case 11, 12 ->
                        "select x.id, x.qty, y.id, y.qty from " + table() + " x"
                                + dice.of(" left join ", " right join ") + table() + " y on " + link("y", List.of("x"))
                                + " and " + equality(List.of("x", "y"));
                    case 3, 4 ->
                        "select " + dice.of("*", "qty", "id, qty", "count(*)", "code, qty") + " from " + table()
                                + " where " + condition(List.of(""), 1);
                    default -> select();
                });
    }

    Sql write() {
        String table = table();
        String returning = schema.isPostgresql && dice.oneIn(5) ? " returning id" : "";
        // These end the fewest results, and so show most of what is narrowed too far.
        if (dice.oneIn(3)) {
            String column = dice.of("qty", "qty", "qty", "a_id", "code");
            String key = dice.of("id", "id", "code");
            return bind("update " + table + " set " + column + " = " + value(column) + " where " + key + " = "
                    + value(key));
        }
        return bind(
                switch (dice.below(20)) {
                    case 0, 1, 2, 3, 4 -> insert(table) + returning;
                    case 5, 6 -> upsert(table);
                    case 7 ->
                        "insert into " + table + " (a_id, b_id, qty) select x.b_id, x.a_id, x.qty from " + table()
                                + " x where " + equality(List.of("x"));
                    case 8, 9 -> "delete from " + table + " where " + condition(List.of(""), 0) + returning;
                    case 10 -> joinedWrite(table);
                    default -> update(table) + returning;
                });
    }

    Sql insert() {
        return bind(insert(table()));
    }

    /** Returns the statement with other values. */
    Sql vary(Sql sql) {
        return new Sql(
                sql.text(),
                sql.parameters().stream()
                        .map(value -> value instanceof Integer ? schema.valueOf("id") : value)
                        .toList());
    }

    private String select() {
        List<String> visible = new ArrayList<>();
        String from = from(visible);
        String where = " where " + condition(dice.oneIn(2) ? visible.subList(0, 1) : visible, 2);
        String columns = dice.oneIn(2)
                ? visible.stream()
                        .map(alias -> alias + ".id, " + alias + ".qty")
                        .collect(Collectors.joining(", "))
                : dice.several(4, () -> column(visible, dice.of(Schema.NUMBERS)));
        String ordered = IntStream.rangeClosed(1, columns.split(",").length)
                .mapToObj(position -> position + dice.of("", " desc"))
                .collect(Collectors.joining(", "));
        return "select "
                + switch (dice.below(12)) {
                    case 0 -> "count(*), sum(" + column(visible, "qty") + ")" + from + where;
                    case 1 ->
                        visible.get(0) + ".a_id, max(" + column(visible, "id") + ")" + from + where + " group by "
                                + visible.get(0) + ".a_id";
                    case 2, 3 ->
                        columns + from + where + " order by " + ordered + " limit " + (1 + dice.below(2))
                                + dice.of("", "", " offset 1");
                    case 4 -> "distinct " + columns + from + where;
                    case 5 -> dice.of(visible) + ".*" + from + where;
                    case 6 ->
                        columns + ", (select count(*) from " + table() + " s where " + link("s", visible) + ")" + from
                                + where;
                    case 7 -> columns + ", " + column(visible, "code") + ", " + column(visible, "token") + from + where;
                    default -> columns + from + where;
                };
    }

    /** As an ORM fetches the rows that a row refers to. */
    private String withParents() {
        Supplier<String> join = () -> dice.of(" join ", " left join ") + schema.tables.get(dice.below(2));
        String from = " from " + table() + " c" + join.get() + " p on p.id = c." + dice.of("a_id", "a_id", "b_id")
                + join.get() + " g on g.id = " + dice.of("p.a_id", "c.b_id");
        return "select c.id, c.qty, c.b_id, p.id, p.qty, g.id, g.qty" + from + " where " + equality(List.of("c"))
                + (dice.oneIn(3) ? " and " + term(List.of("p", "g"), 1) : "");
    }

    /** As an ORM fetches a row's collections. */
    private String withChildren() {
        Supplier<String> join = () -> dice.of(" left join ", " left join ", " left join ", " join ") + table();
        boolean deep = dice.oneIn(3);
        String from = " from " + table() + " p" + join.get() + " c on "
                + dice.of("c.a_id = p.id", link("c", List.of("p")))
                + (deep ? join.get() + " g on " + link("g", List.of("p", "c")) : "");
        return "select p.id, p.a_id, p.qty, p.code, c.id, c.a_id, c.qty"
                + (deep ? dice.of(", g.id", "") + ", g.qty" : "")
                + from + " where " + dice.of("p.id < " + value("id"), equality(List.of("p")))
                + dice.of("", " and c.qty > " + dice.below(9), " and " + term(List.of("p", "c"), 1));
    }

    private String numbers() {
        return "select x.id, x.qty from " + table() + " x where " + condition(List.of("x"), 1);
    }

    private String from(List<String> visible) {
        StringBuilder from = new StringBuilder(" from " + item(visible));
        for (int joins = dice.below(3); joins > 0; joins--) {
            List<String> before = List.copyOf(visible);
            String kind = dice.of(" join ", " left join ", " left join ", " left outer join ", " right join ");
            String item = item(visible);
            String alias = visible.get(visible.size() - 1);
            if (dice.oneIn(8)) {
                item = "(" + item + dice.of(" join ", " left join ") + item(visible) + " on "
                        + link(visible.get(visible.size() - 1), List.of(alias)) + ")";
            }
            from.append(kind)
                    .append(item)
                    .append(" on ")
                    .append(link(alias, before))
                    .append(dice.oneIn(3) ? " and " + term(visible, 0) : "");
        }
        if (schema.isPostgresql && dice.oneIn(12)) {
            List<String> before = List.copyOf(visible);
            from.append(" full join ")
                    .append(item(visible))
                    .append(" on ")
                    .append(link(visible.get(visible.size() - 1), before));
        }
        return from + (dice.oneIn(12) ? ", " + item(visible) : "");
    }

    private String item(List<String> visible) {
        visible.add("t" + aliases++ % 50);
        return (dice.oneIn(25) ? "report" : table()) + " " + visible.get(visible.size() - 1);
    }

    private String link(String alias, List<String> others) {
        List<String> pair = dice.of(List.of(
                List.of("a_id", "id"),
                List.of("a_id", "id"),
                List.of("b_id", "id"),
                List.of("id", "a_id"),
                List.of("id", "qty"),
                List.of("label", "code")));
        return alias + "." + pair.get(0) + " = " + column(others, pair.get(1));
    }

    private String condition(List<String> visible, int depth) {
        return equality(visible)
                + switch (dice.below(10)) {
                    case 0, 1, 2 -> " and " + term(visible, depth);
                    case 3 -> " and " + term(visible, depth) + " or " + term(visible, 0);
                    default -> "";
                };
    }

    private String term(List<String> visible, int depth) {
        return switch (dice.below(depth == 0 ? 8 : 11)) {
            case 0, 1 -> column(visible, "qty") + dice.of(" > ", " < ", " <> ") + value("qty");
            case 2 -> column(visible, dice.of(Schema.COLUMNS)) + dice.of(" is null", " is not null");
            case 3 -> "not " + equality(visible);
            case 4 -> "(" + equality(visible) + " or " + equality(visible) + ")";
            case 5 -> column(visible, dice.of(Schema.NUMBERS)) + " = " + column(visible, dice.of(Schema.NUMBERS));
            case 8 ->
                dice.of("", "not ") + "exists (select 1 from " + table() + " s where "
                        + (dice.oneIn(2) ? link("s", visible) : equality(List.of("s"))) + ")";
            case 9 ->
                column(visible, "id") + dice.of(" in ", " not in ") + "(select s.a_id from " + table() + " s where "
                        + condition(List.of("s"), 0) + ")";
            case 10 ->
                schema.isPostgresql ? "to_jsonb(array[" + column(visible, "qty") + "]) ->> 0 = '1'" : equality(visible);
            default -> equality(visible);
        };
    }

    private String equality(List<String> visible) {
        String name = dice.of("id", "id", "id", "a_id", "a_id", "a_id", "b_id", "code", "label", "token", "qty");
        List<String> one = List.of(dice.of(visible));
        return switch (dice.below(12)) {
            case 0, 1 -> column(one, name) + " in (" + dice.several(3, () -> value(name)) + ")";
            case 5 ->
                schema.isMysql || !Schema.NUMBERS.contains(name)
                        ? column(one, name) + " = " + value(name)
                        : column(one, name) + " = any ("
                                + parameter(new Integer[] {dice.below(9), dice.oneIn(3) ? null : dice.below(9)}) + ")";
            case 2 -> value(name) + " = " + column(one, name);
            case 3 ->
                "(" + column(one, "a_id") + ", " + column(one, "b_id") + ") = (" + value("id") + ", " + value("id")
                        + ")";
            case 4 -> column(one, name) + dice.of(" <> ", " not in ") + "(" + value(name) + ")";
            default -> column(one, name) + " = " + value(name);
        };
    }

    private String insert(String table) {
        boolean named = !dice.oneIn(8);
        List<String> columns = Schema.COLUMNS.stream()
                .filter(column -> !named || column.equals("qty") || !dice.oneIn(3))
                .toList();
        return "insert into " + table + (named ? " (" + String.join(", ", columns) + ")" : "") + " values "
                + dice.several(dice.oneIn(5) ? 2 : 1, () -> columns.stream()
                        .map(column -> dice.oneIn(12) ? dice.of("null", "default") : value(column))
                        .collect(Collectors.joining(", ", "(", ")")));
    }

    private String update(String table) {
        Set<String> columns = new TreeSet<>(
                List.of(dice.of("qty", dice.of(Schema.COLUMNS)), dice.of("qty", dice.of(Schema.COLUMNS))));
        return "update " + table + " set "
                + columns.stream()
                        .map(column -> schema.spell(column) + " = " + newValue(column))
                        .collect(Collectors.joining(", "))
                + " where " + condition(List.of(""), 0);
    }

    private String newValue(String column) {
        return dice.oneIn(10)
                ? "null"
                : Schema.NUMBERS.contains(column) && dice.oneIn(4)
                        ? "mod(" + dice.of(Schema.NUMBERS) + " + 1, 9)"
                        : value(column);
    }

    private String upsert(String table) {
        String row = " (id, a_id, qty, code) values (" + value("id") + ", " + value("id") + ", " + value("qty") + ", "
                + value("code") + ")";
        String changed = dice.of("qty", "a_id");
        if (schema.isMysql) {
            return dice.oneIn(4)
                    ? "replace into " + table + row
                    : "insert into " + table + row + " on duplicate key update " + changed + " = "
                            + dice.of("values(" + changed + ")", value("id"));
        } else if (schema.isPostgresql && !dice.oneIn(4)) {
            return "insert into " + table + row + " on conflict (" + dice.of("id", "id", "code") + ") do "
                    + dice.of(
                            "nothing",
                            "update set " + changed + " = excluded." + changed,
                            "update set " + changed + " = " + value("id"));
        }
        return "merge into " + table + " x using (select " + dice.below(9)
                + " as n) s on x.id = s.n when matched then update set " + changed + " = " + value("id")
                + " when not matched then insert (id, qty) values (s.n, 1)";
    }

    private String joinedWrite(String table) {
        if (schema.isMysql) {
            return "update " + table + " x join " + table() + " y on y.a_id = x.id set " + dice.of("x", "y") + ".qty = "
                    + value("qty") + " where " + equality(List.of("x", "y"));
        } else if (schema.isH2) {
            return "select * from final table (" + update(table) + ")";
        }
        return dice.oneIn(2)
                ? "with changed as (" + update(table) + " returning id) select count(*) from changed"
                : "update " + table + " x set qty = " + value("qty") + " from " + table()
                        + " y where y.a_id = x.id and " + equality(List.of("x", "y"));
    }

    private String table() {
        return dice.of(schema.tables);
    }

    private String column(List<String> visible, String name) {
        String alias = dice.of(visible);
        return (alias.isEmpty() ? "" : alias + ".") + schema.spell(name);
    }

    private String value(String column) {
        Object value = schema.valueOf(column);
        if (dice.oneIn(3)) {
            return value instanceof Integer && !dice.oneIn(6)
                    ? value.toString()
                    : "'" + value.toString().replace("'", "''") + "'";
        }
        String parameter = parameter(value);
        return value instanceof Integer && dice.oneIn(10)
                ? "cast(" + parameter + (schema.isMysql ? " as signed)" : " as bigint)")
                : parameter;
    }

    private String parameter(Object value) {
        values.add(value);
        return "?" + (values.size() - 1);
    }

    /** The parts of a statement are not made in the order in which they stand. */
    private Sql bind(String text) {
        List<Object> parameters = PARAMETER
                .matcher(text)
                .results()
                .map(found -> values.get(Integer.parseInt(found.group(1))))
                .toList();
        values.clear();
        return new Sql(PARAMETER.matcher(text).replaceAll("?"), parameters);
    }
}
