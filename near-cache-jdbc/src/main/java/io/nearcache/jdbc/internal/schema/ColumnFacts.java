package io.nearcache.jdbc.internal.schema;

import org.jspecify.annotations.Nullable;

/**
 * A column whose values can stand for rows.
 *
 * @param isFilledIn whether the database may store a value of its own in place of a null or a zero
 */
public record ColumnFacts(String name, KeyType type, int size, boolean isNullable, boolean isFilledIn) {

    /** Returns {@code null} for a value that the database may take for another, as one that it would cut short. */
    public @Nullable String fold(Object value) {
        return type == KeyType.TEXT && value instanceof String text && size > 0 && text.length() > size
                ? null
                : type.fold(value);
    }
}
