package io.nearcache.internal.change;

import io.nearcache.internal.change.Change.OfKey;
import io.nearcache.internal.change.Change.Put;
import io.nearcache.internal.codec.key.Key;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The writes of one cache that belong together: those of one call, of a commit, or of the outbox. It keeps what still matters
 * of them, which is one <em>sweep</em> for all its clears and patterns, and the last change of each key since. It is not
 * thread-safe.
 */
public final class ChangeSet {

    private static final int MAX_PATTERNS = 16;

    private final Map<Key, OfKey> byKey = new LinkedHashMap<>();
    private @Nullable Change sweep;

    /** Whether the change of one key may reach the put of another, which is too rare to look for each time. */
    private boolean holdsEquivalents;

    public static ChangeSet of(Change... changes) {
        ChangeSet set = new ChangeSet();
        for (Change change : changes) {
            set.add(change);
        }
        return set;
    }

    /** Adds a change, which takes the place of the earlier ones that it reaches. */
    public void add(Change change) {
        if (change instanceof OfKey ofKey) {
            if (holdsEquivalents) {
                replacePuts(put -> change.reaches(put.key()) ? put.asRemoval() : put);
            }
            holdsEquivalents |=
                    change instanceof Put && !ofKey.key().equivalents().isEmpty();
            byKey.put(ofKey.key(), ofKey);
        } else {
            byKey.keySet().removeIf(change::reaches);
            sweep = sweep != null ? Change.union(sweep, change, MAX_PATTERNS) : change;
        }
    }

    public ChangeSet addAll(ChangeSet later) {
        later.toList().forEach(this::add);
        return this;
    }

    /** Takes this very change out, and tells whether no later one had taken its place. */
    public boolean remove(Change change) {
        if (change instanceof OfKey ofKey) {
            return byKey.get(ofKey.key()) == change && byKey.remove(ofKey.key(), change);
        }
        boolean present = sweep == change;
        sweep = present ? null : sweep;
        return present;
    }

    /** Returns the last change that reaches a key. */
    public @Nullable Change lastOf(Key key) {
        Change own = byKey.get(key);
        if (own != null) {
            return own;
        }
        for (Key alias : key.aliases()) {
            if (byKey.containsKey(alias)) {
                return byKey.get(alias).asRemoval();
            }
        }
        return sweeps(key) ? sweep : null;
    }

    /** Tells whether, as changes of this cache, they end any of the dependencies that have these names. */
    public boolean endsAny(String cache, List<String> names) {
        return !isEmpty()
                && names.stream()
                        .map(Dependency::named)
                        .anyMatch(each -> each.cache().equals(Dependency.ANY_CACHE)
                                || (each.cache().equals(cache) && (each.key() == null || lastOf(each.key()) != null)));
    }

    public boolean hasSweep() {
        return sweep != null;
    }

    public boolean sweeps(Key key) {
        return sweep != null && sweep.reaches(key);
    }

    /** Replaces each put by another change of its key. */
    public ChangeSet replacePuts(Function<Put, Change> replacement) {
        byKey.replaceAll((key, change) -> change instanceof Put put ? (OfKey) replacement.apply(put) : change);
        return this;
    }

    /** Turns all puts into evicts. */
    public void dropValues() {
        replacePuts(Put::asRemoval);
    }

    /** Returns the first changes, in the order in which they are to be made. */
    public List<Change> first(int count) {
        List<Change> first = new ArrayList<>(Math.min(count, size()));
        if (sweep != null) {
            first.add(sweep);
        }
        for (Iterator<OfKey> rest = byKey.values().iterator(); first.size() < count && rest.hasNext(); ) {
            first.add(rest.next());
        }
        return first;
    }

    public List<Change> toList() {
        return first(size());
    }

    public int size() {
        return byKey.size() + (sweep == null ? 0 : 1);
    }

    public boolean isEmpty() {
        return size() == 0;
    }
}
