package io.nearcache.internal.http.filter;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * How many forwards the latest URLs take, where the container begins none once the client has its response. A background
 * refresh lets that many begin before it sends the stale response.
 */
final class KnownForwards {

    private static final int MAX_URLS = 10_000;

    private final Map<Object, Integer> counts = Collections.synchronizedMap(new LinkedHashMap<>(16, 0.75f, true) {
        @Override
        protected boolean removeEldestEntry(Map.Entry<Object, Integer> eldest) {
            return size() > MAX_URLS;
        }
    });

    int of(Object key) {
        return counts.getOrDefault(key, 0);
    }

    /** The highest count stays, because a forward to a servlet's name is noticed only when it is refused. */
    void learn(Object key, int forwards) {
        if (forwards > 0) {
            counts.merge(key, forwards, Math::max);
        }
    }
}
