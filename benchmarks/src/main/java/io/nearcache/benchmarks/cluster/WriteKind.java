package io.nearcache.benchmarks.cluster;

import java.util.Locale;
import org.springframework.cache.Cache;

/** The two writes of one key. */
enum WriteKind {
    EVICT,
    PUT;

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    void apply(Cache cache, Object key, Object value) {
        if (this == EVICT) {
            cache.evict(key);
        } else {
            cache.put(key, value);
        }
    }
}
