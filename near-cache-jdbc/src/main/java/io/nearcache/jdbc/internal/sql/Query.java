package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.internal.schema.ColumnFacts;
import io.nearcache.jdbc.internal.schema.TableKey;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One execution of a statement that reads, and the tags of what it has read. A lookup depends on the values of its key, and on writes
 * that do not tell theirs. If its rows are seen it knows which they are, and depends on those in place of any untold old value.
 */
public final class Query {

    private static final int MAX_ROWS = 500;
    private static final int MAX_PARENTS = 20;

    private final Plan plan;
    private final Bindings bindings;

    // Guarded by this. For each lookup, the tags of the rows' keys, as long as all are told.
    private final IdentityHashMap<Lookup, Map<TableKey, Set<String>>> seen = new IdentityHashMap<>(2);
    private final IdentityHashMap<Lookup, Set<String>> joinedOn = new IdentityHashMap<>(2);
    private boolean hasRows;
    private boolean isExhausted;

    Query(Plan plan, Bindings bindings) {
        this.plan = plan;
        this.bindings = bindings;
    }

    /** Begins to follow the result, and tells whether that is of any use. */
    public synchronized boolean watch() {
        for (Lookup lookup : plan.lookups) {
            Lookup.Shown shown = lookup.shown();
            if (shown != null && (shown.isComplete() || lookup.key().isUnique())) {
                Map<TableKey, Set<String>> keys = new HashMap<>();
                lookup.table().sureKeys().stream()
                        .filter(key -> key.columns().stream()
                                .allMatch(column -> shown.positions().containsKey(column.name())))
                        .forEach(key -> keys.put(key, new HashSet<>()));
                seen.put(lookup, keys);
                if (lookup.joinedAt() != null) {
                    joinedOn.put(lookup, new HashSet<>());
                }
            }
        }
        return !seen.isEmpty();
    }

    /** Takes the row that the result has moved to. */
    public synchronized void see(ResultSet row) {
        hasRows = true;
        seen.forEach((lookup, keys) -> keys.entrySet()
                .removeIf(key -> key.getValue().size() > (key.getKey().isUnique() ? MAX_ROWS : MAX_PARENTS)
                        || !add(
                                row,
                                key.getKey(),
                                Objects.requireNonNull(lookup.shown()).positions()::get,
                                key.getValue())));
        joinedOn.entrySet()
                .removeIf(values -> values.getValue().size() > MAX_ROWS
                        || !add(
                                row,
                                values.getKey().key(),
                                column -> values.getKey().joinedAt(),
                                values.getValue()));
    }

    /** Says that the result has no more rows. */
    public synchronized void exhaust() {
        isExhausted = true;
    }

    /** Says that some rows may have gone unseen. */
    public synchronized void stopWatching() {
        seen.clear();
        joinedOn.clear();
    }

    public synchronized Set<String> tags() {
        Set<String> tags = new HashSet<>(plan.readTags);
        plan.lookups.forEach(lookup -> addTags(lookup, tags));
        return tags;
    }

    private void addTags(Lookup lookup, Set<String> tags) {
        TableKey key = lookup.key();
        Map<TableKey, Set<String>> rows = seen.get(lookup);
        List<List<Integer>> tuples = lookup.tuples();
        Set<String> wanted = tuples != null
                ? bindings.tagsOf(key, tuples, false)
                : rows == null || !isExhausted
                        ? null
                        : lookup.joinedAt() == null ? rows.get(key) : joinedOn.get(lookup);
        if (wanted == null) {
            tags.add(RowTags.ofTable(key.table()));
            return;
        }
        tags.addAll(wanted);
        tags.add(RowTags.ofUntoldRows(key.table()));

        // No other row can get the value of a unique key before the one that has it is written.
        boolean foundAll = tuples == null
                ? lookup.joinedAt() == null
                : (rows != null
                        && hasFoundAll(
                                lookup,
                                bindings.valuesOf(tuples).size() == 1,
                                rows.getOrDefault(key, Set.of()).containsAll(wanted)));
        if (!foundAll) {
            tags.add(key.untoldNewValue());
        }
        if (rows == null
                || !(foundAll || (Objects.requireNonNull(lookup.shown()).isComplete() && isExhausted))) {
            tags.add(key.untoldOldValue());
        } else if (hasRows) {
            for (TableKey other : lookup.table().keys()) {
                Set<String> values = other.equals(key) ? Set.of() : rows.get(other);
                if (values == null) {
                    tags.add(other.writtenBy());
                } else {
                    values.forEach(value -> tags.add(other.writtenBy(value)));
                }
            }
        }
    }

    /** Two texts that are folded alike may still differ. */
    private boolean hasFoundAll(Lookup lookup, boolean wantsOne, boolean hasSeenAll) {
        return lookup.key().isUnique()
                && hasRows
                && ((wantsOne && !Objects.requireNonNull(lookup.shown()).isOptional())
                        || ((wantsOne || lookup.key().isExact()) && hasSeenAll));
    }

    private static boolean add(
            ResultSet row, TableKey key, Function<String, @Nullable Integer> positions, Set<String> tags) {
        List<@Nullable Object> values = new ArrayList<>(key.columns().size());
        try {
            for (ColumnFacts column : key.columns()) {
                int position = Objects.requireNonNull(positions.apply(column.name()));
                values.add(position == Lookup.Shown.BY_NAME ? row.getObject(column.name()) : row.getObject(position));
            }
        } catch (SQLException e) {
            return false;
        }
        return Bindings.addTag(key, values, false, tags);
    }
}
