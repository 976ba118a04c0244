package io.nearcache.internal.near;

import io.nearcache.internal.codec.key.Key;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The local keys in one table, by their {@linkplain Key#aliases aliases}. The store's lock guards it. */
final class LocalKeys {

    private static final int SLACK = 64;

    /** Keys have up to three aliases, and the table may have dropped half of them. */
    private static final int NOTES_PER_COPY = 6;

    private final Map<Key, Set<Key>> byAlias = new HashMap<>();
    private volatile int count;
    private long bytesSincePrune;

    /** Notes the very key object that the table holds, in place of any equal one. */
    void add(Key key, long bytes) {
        bytesSincePrune += bytes;
        for (Key alias : key.aliases()) {
            Set<Key> keys = byAlias.computeIfAbsent(alias, unused -> new HashSet<>());
            int others = count - (keys.remove(key) ? 1 : 0);
            keys.add(key);
            count = others + 1;
        }
    }

    Set<Key> removeAll(Key alias) {
        Set<Key> keys = Objects.requireNonNullElse(byAlias.remove(alias), Set.of());
        int left = count - keys.size();
        count = left;
        return keys;
    }

    boolean isEmpty() {
        return count == 0;
    }

    /** The table does not say which keys it evicts, so they gather here until they are pruned. */
    boolean outgrows(Table table, long tableBytes) {
        return count > NOTES_PER_COPY * table.size() + SLACK || bytesSincePrune > tableBytes;
    }

    /** Forgets the keys that the table has dropped, and drops those that nobody can ask for any more. */
    void prune(Table table) {
        bytesSincePrune = 0;
        int left = 0;
        for (Set<Key> keys : byAlias.values()) {
            keys.removeIf(key -> {
                Copy copy = table.peek(key);
                return copy == null || (key.isGone() && table.remove(key, copy));
            });
            left += keys.size();
        }
        byAlias.values().removeIf(Set::isEmpty);
        count = left;
    }
}
