package io.nearcache.internal.diagnosis;

import io.nearcache.internal.codec.key.Key;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The last write of the keys that were written most recently. Past its budget the largest cache forgets, so a quiet one does not. */
final class LastWrites {

    private static final int MAX_KEY_BYTES = 2048;

    private final long budget;

    // Guarded by this.
    private final Map<String, Map<Key, LastWrite>> byCache = new HashMap<>();
    private long bytes;

    LastWrites(long budget) {
        this.budget = budget;
    }

    synchronized void put(String cache, Key key, LastWrite write) {
        if (key.bytes().length > MAX_KEY_BYTES) {
            return;
        }
        Map<Key, LastWrite> writes = byCache.computeIfAbsent(cache, unused -> new LinkedHashMap<>());
        bytes += weightOf(key, write) - weightOf(key, writes.remove(key.outline()));
        writes.put(key.outline(), write);
        while (bytes > budget) {
            Map<Key, LastWrite> largest = Collections.max(byCache.values(), Comparator.comparingInt(Map::size));
            Iterator<Map.Entry<Key, LastWrite>> oldest = largest.entrySet().iterator();
            for (int left = largest.size() / 16 + 1; left > 0; left--) {
                Map.Entry<Key, LastWrite> forgotten = oldest.next();
                bytes -= weightOf(forgotten.getKey(), forgotten.getValue());
                oldest.remove();
            }
        }
    }

    synchronized @Nullable LastWrite get(String cache, Key key) {
        return byCache.getOrDefault(cache, Map.of()).get(key.outline());
    }

    synchronized List<Key> keysOf(String cache) {
        return List.copyOf(byCache.getOrDefault(cache, Map.of()).keySet());
    }

    private static int weightOf(Key key, @Nullable LastWrite write) {
        return write == null
                ? 0
                : 200
                        + 3 * key.bytes().length
                        + (write.dependency() == null ? 0 : write.dependency().length());
    }
}
