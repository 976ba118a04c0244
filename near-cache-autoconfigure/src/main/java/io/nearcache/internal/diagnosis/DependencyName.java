package io.nearcache.internal.diagnosis;

import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.change.ScopeTags;
import io.nearcache.internal.codec.key.Key;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A dependency in an operator's words.
 *
 * @param name that of the table, the cache or the tag
 * @param column the key by which rows were found
 * @param key that of an entry
 */
public record DependencyName(
        Kind kind,
        @Nullable String name,
        @Nullable String column,
        @Nullable Key key) {

    public enum Kind {
        TAG,
        ENTRY,
        /** Any entry of a cache. */
        CACHE,
        ROWS,
        TABLE,
        /** A write whose SQL is not understood. */
        UNKNOWN_SQL,
        ANY_SQL,
        ANY_WRITE
    }

    public static DependencyName of(String dependency) {
        List<String> rows = RowTags.tableAndColumnOf(dependency);
        if (!rows.isEmpty()) {
            return new DependencyName(
                    rows.size() == 1 ? Kind.TABLE : Kind.ROWS,
                    rows.get(0),
                    rows.size() < 2 || rows.get(1).isEmpty() ? null : rows.get(1),
                    null);
        } else if (dependency.equals(RowTags.EVERYTHING)) {
            return new DependencyName(Kind.UNKNOWN_SQL, null, null, null);
        } else if (dependency.equals(RowTags.ANY_WRITE)) {
            return new DependencyName(Kind.ANY_SQL, null, null, null);
        } else if (dependency.equals(Dependency.EVERY_WRITE)) {
            return new DependencyName(Kind.ANY_WRITE, null, null, null);
        } else if (!Dependency.isEntry(dependency)) {
            return new DependencyName(Kind.TAG, ScopeTags.describe(dependency), null, null);
        }
        Dependency entry = Dependency.named(dependency);
        return new DependencyName(entry.key() == null ? Kind.CACHE : Kind.ENTRY, entry.cache(), null, entry.key());
    }

    /** Returns the table of rows, or the cache of an entry. */
    DependencyName whole() {
        return new DependencyName(
                kind == Kind.ROWS ? Kind.TABLE : kind == Kind.ENTRY ? Kind.CACHE : kind, name, null, null);
    }
}
