package io.nearcache.internal.change;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.springframework.util.StringUtils;

/** The tags that stand for a database's tables and rows. A table counts by its bare name, in whichever schema or database. */
public final class RowTags {

    /** Every query has it. A write that is not understood evicts it. */
    public static final String EVERYTHING = "\0sql!";

    /** A query that is not understood has it. Every write evicts it. */
    public static final String ANY_WRITE = "\0sql*";

    /** No entry has it. Its evict has every instance read the database's metadata anew. */
    public static final String SCHEMA = "\0sql#";

    private static final String PREFIX = "\0sql:";

    private RowTags() {}

    /** Returns a name without its quotes and letter case. */
    public static String fold(String identifier) {
        return StringUtils.deleteAny(identifier, "\"`[]").toLowerCase(Locale.ROOT);
    }

    /** Returns the name of a table without its schema, too. */
    public static String bareName(String table) {
        return fold(table.substring(table.lastIndexOf('.') + 1)).strip();
    }

    /** Returns the tag that every write to a table evicts. */
    public static String ofTable(String table) {
        return PREFIX + table;
    }

    /** Returns the tag of some rows of a table. Whoever evicts it evicts that of the table too. */
    public static String ofRows(String table, String which) {
        return PREFIX + table + "\0" + which;
    }

    /** Returns the tag that a write evicts if it does not tell its rows. */
    public static String ofUntoldRows(String table) {
        return ofRows(table, "*");
    }

    /** Returns the tag of a table's entries in Hibernate's regions. A write evicts it unless Hibernate has told those itself. */
    public static String ofRegions(String table) {
        return ofRows(table, "regions");
    }

    /** Returns the table of a tag and, if it stands for some rows, the columns that find them, which may be none. Any other name has neither. */
    public static List<String> tableAndColumnOf(String name) {
        if (!name.startsWith(PREFIX)) {
            return List.of();
        }
        String[] parts = name.substring(PREFIX.length()).split("\0", 2);
        return parts.length == 1
                ? List.of(parts[0])
                : List.of(parts[0], parts[1].replaceFirst("^(\\*|regions)$|(=\\p{XDigit}{16})?( old| new| by)?$", ""));
    }

    /** Returns what ends all results that have read a table. */
    public static List<String> toEvict(String table) {
        return List.of(ANY_WRITE, ofTable(table), ofUntoldRows(table), ofRegions(table));
    }

    /** Replaces the rows of one table after another by the table, from the most numerous on, until the names are few enough. */
    static void coarsen(Map<String, Long> names, int limit) {
        Map<String, List<String>> rowsByTable = new HashMap<>();
        for (String name : names.keySet()) {
            int end = name.startsWith(PREFIX) ? name.indexOf('\0', 1) : -1;
            if (end > 0) {
                rowsByTable
                        .computeIfAbsent(name.substring(0, end), table -> new ArrayList<>())
                        .add(name);
            }
        }
        rowsByTable.entrySet().stream()
                .sorted(Comparator.comparingInt(table -> -table.getValue().size()))
                .forEachOrdered(table -> {
                    if (names.size() > limit || names.containsKey(table.getKey())) {
                        table.getValue().forEach(names::remove);
                        names.put(table.getKey(), 0L);
                    }
                });
    }
}
