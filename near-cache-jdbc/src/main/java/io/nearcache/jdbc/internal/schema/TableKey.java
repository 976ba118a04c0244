package io.nearcache.jdbc.internal.schema;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcache.internal.change.RowTags;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import org.springframework.util.DigestUtils;

/** The columns of a primary, unique or foreign key, in the order of their names, and the tags of the rows that it finds. */
public record TableKey(String table, List<ColumnFacts> columns, boolean isUnique) {

    /** The keys that find the fewest rows come first. */
    static final Comparator<TableKey> BEST_FIRST = Comparator.<TableKey, Boolean>comparing(key -> !key.isUnique)
            .thenComparing(key -> !key.isExact())
            .thenComparing(TableKey::name);

    public boolean isExact() {
        return columns.stream().allMatch(column -> column.type().isExact());
    }

    /** Returns the tag of the rows that have or get some folded values. It holds only a digest of those. */
    public String tagOf(List<String> values) {
        String text = table + "\0" + name() + "\0" + String.join(",", values);
        return tag("=" + DigestUtils.md5DigestAsHex(text.getBytes(UTF_8)).substring(0, 16));
    }

    /** Returns the same for one value, given its tag. A row that only gets a parent does not evict it, and so ends none of its siblings. */
    public String writtenBy(String value) {
        return isUnique ? value : value + " by";
    }

    /** Returns the tag that a write evicts if it does not tell which value its rows had. */
    public String untoldOldValue() {
        return tag(" old");
    }

    public String untoldNewValue() {
        return tag(" new");
    }

    /** Returns the tag that a write evicts if this is the best key by which it tells its rows. */
    public String writtenBy() {
        return tag(" by");
    }

    private String name() {
        return columns.size() == 1
                ? columns.get(0).name()
                : columns.stream().map(ColumnFacts::name).collect(Collectors.joining(","));
    }

    private String tag(String suffix) {
        return RowTags.ofRows(table, name() + suffix);
    }
}
