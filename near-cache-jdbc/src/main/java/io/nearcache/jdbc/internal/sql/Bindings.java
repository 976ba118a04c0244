package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.Terms;
import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.KeyType;
import io.nearcache.jdbc.internal.schema.TableKey;
import java.sql.Array;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The values of one execution. A plan names each by its <em>slot</em>: a parameter by its position, and a literal by its number
 * below zero.
 */
public final class Bindings {

    /** A value that is not known, or cannot stand for rows. */
    public static final Object UNTOLD = new Object();

    static final int NULL_SLOT = 0;
    static final int UNTOLD_SLOT = Integer.MAX_VALUE;

    private final List<Object> literals;
    private final @Nullable Object[] parameters;

    Bindings(List<Object> literals, @Nullable Object[] parameters) {
        this.literals = literals;
        this.parameters = parameters;
    }

    /**
     * Returns the tags of a key's values, or {@code null} if any is untold. A null equals nothing, and so has no tag.
     *
     * @param tuples for each value, the slots of the key's columns
     * @param stored whether the values are written, so that the database may put its own in their place
     */
    @Nullable
    Set<String> tagsOf(TableKey key, @Nullable List<List<Integer>> tuples, boolean stored) {
        Set<String> tags = new HashSet<>();
        return tuples != null && valuesOf(tuples).stream().allMatch(values -> addTag(key, values, stored, tags))
                ? tags
                : null;
    }

    /** An array stands for each of its elements, where it is all of a key. */
    List<List<@Nullable Object>> valuesOf(List<List<Integer>> tuples) {
        List<List<@Nullable Object>> all = new ArrayList<>(tuples.size());
        for (List<Integer> tuple : tuples) {
            if (tuple.size() == 1 && valueAt(tuple.get(0)) instanceof List<?> elements) {
                elements.forEach(element -> all.add(List.of(element)));
            } else {
                all.add(tuple.stream().map(this::valueAt).toList());
            }
        }
        return all;
    }

    /** Returns a parameter in a form that no change of it reaches. */
    public static @Nullable Object keep(@Nullable Object parameter, boolean takesArrays) throws SQLException {
        Object value = takesArrays && parameter instanceof Array array ? array.getArray() : parameter;
        if (takesArrays && value instanceof Object[] elements && elements.length <= Terms.MAX_TAGS) {
            return Stream.of(elements)
                    .filter(Objects::nonNull)
                    .map(each -> Objects.requireNonNullElse(KeyType.keep(each), UNTOLD))
                    .toList();
        }
        return value == null ? null : Objects.requireNonNullElse(KeyType.keep(value), UNTOLD);
    }

    /** Adds the tag of one value of a key, and tells whether that is told. */
    static boolean addTag(TableKey key, List<@Nullable Object> values, boolean stored, Set<String> tags) {
        List<String> folded = new ArrayList<>(values.size());
        for (int i = 0; i < values.size(); i++) {
            ColumnFacts column = key.columns().get(i);
            Object value = values.get(i);
            String text = value == null ? null : column.fold(value);
            if ((value != null && text == null)
                    || (stored && column.isFilledIn() && (text == null || text.equals("0")))) {
                return false;
            } else if (text != null) {
                folded.add(text);
            }
        }
        if (folded.size() == values.size()) {
            tags.add(key.tagOf(folded));
        }
        return true;
    }

    private @Nullable Object valueAt(int slot) {
        if (slot == NULL_SLOT) {
            return null;
        }
        return slot < 0 ? literals.get(-slot - 1) : slot <= parameters.length ? parameters[slot - 1] : UNTOLD;
    }
}
