package io.nearcache.jdbc.internal.sql;

import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.RowTags;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** The tags that some writes end. Where they grow too many, a table stands for its rows. */
public final class EndedTags {

    /** Few enough for the outbox to take, so that a commit does not wait for their removal. */
    private static final int MAX_ROWS = 1_000;

    private final Map<String, Set<String>> rowsByTable = new HashMap<>();
    private final Set<String> ofRegions = new HashSet<>();
    private int rows;
    private boolean everything;
    private boolean schema;

    public synchronized void addEverything(boolean alsoSchema) {
        everything = true;
        schema |= alsoSchema;
    }

    public synchronized void addAll(EndedTags others) {
        others.rowsByTable.forEach(this::addRows);
        ofRegions.addAll(others.ofRegions);
        everything |= others.everything;
        schema |= others.schema;
    }

    public synchronized boolean isEmpty() {
        return !everything && rowsByTable.isEmpty();
    }

    public synchronized boolean changesSchema() {
        return schema;
    }

    public synchronized boolean endsAny(Collection<String> names) {
        Set<String> ended = isEmpty() ? Set.of() : toSet();
        return !ended.isEmpty()
                && names.stream().anyMatch(name -> ended.contains(name) || name.equals(Dependency.EVERY_WRITE));
    }

    public synchronized Set<String> toSet() {
        Set<String> tags = new HashSet<>(isEmpty() ? Set.of() : Set.of(RowTags.ANY_WRITE));
        if (schema) {
            tags.add(RowTags.SCHEMA);
        }
        if (everything) {
            tags.add(RowTags.EVERYTHING);
        } else {
            ofRegions.forEach(table -> tags.add(RowTags.ofRegions(table)));
            rowsByTable.forEach((table, own) -> {
                tags.add(RowTags.ofTable(table));
                tags.addAll(own);
            });
        }
        return tags;
    }

    synchronized void addRegions(Set<String> tables) {
        ofRegions.addAll(tables);
    }

    synchronized void addRows(String table, Set<String> tags) {
        Set<String> own = rowsByTable.computeIfAbsent(table, unused -> new HashSet<>());
        String untold = RowTags.ofUntoldRows(table);
        if (own.contains(untold)) {
            return;
        }
        rows -= own.size();
        if (tags.contains(untold)) {
            own.clear();
            own.add(untold);
        } else {
            own.addAll(tags);
        }
        rows += own.size();
        if (rows > MAX_ROWS) {
            String largest = Collections.max(rowsByTable.entrySet(), Comparator.comparingInt(each -> each.getValue()
                            .size()))
                    .getKey();
            addRows(largest, Set.of(RowTags.ofUntoldRows(largest)));
        }
    }
}
