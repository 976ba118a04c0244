package io.nearcache.internal.cache;

import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.UncacheableException;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.Value;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.core.log.LogFormatUtils;

/** Encodes the keys and values of one cache, and counts and reports, once for each class, those that it cannot. */
final class Encoder {

    private static final Log logger = LogFactory.getLog(Encoder.class);
    private static final int MAX_WARNINGS = 100;

    private final String cache;
    private final Engine engine;
    private final Counters counters;
    private final Set<String> reported = ConcurrentHashMap.newKeySet();

    Encoder(String cache, Engine engine, Counters counters) {
        this.cache = LogFormatUtils.formatValue(cache, 200, true);
        this.engine = engine;
        this.counters = counters;
    }

    /**
     * Returns {@code null} for a key past a limit, which is simply never cached.
     *
     * @throws IllegalArgumentException if the key has no stable form
     */
    @Nullable
    Key key(Object key) {
        try {
            return engine.keys.encode(key);
        } catch (UncacheableException e) {
            if (!e.pastLimit()) {
                throw new IllegalArgumentException("Cache " + cache + " refuses this key. " + e.getMessage(), e);
            }
            report("key", key, e);
            return null;
        }
    }

    /** Returns {@code null} for a loaded result that cannot be cached. */
    @Nullable
    Value result(@Nullable Object result) {
        try {
            return engine.values.encode(result);
        } catch (UncacheableException e) {
            report("value", result, e);
            return null;
        }
    }

    /**
     * Returns {@code null} for the value of a put that is past a limit.
     *
     * @throws IllegalArgumentException if the value has no bytes
     */
    @Nullable
    Value argument(@Nullable Object value) {
        try {
            return engine.values.encode(value);
        } catch (UncacheableException e) {
            if (!e.pastLimit()) {
                counters.uncacheableResults.increment();
                throw new IllegalArgumentException("Cache " + cache + " cannot store this value. " + e.getMessage(), e);
            }
            report("value", value, e);
            return null;
        }
    }

    /** Returns the name of the cache, quoted and fit for a log. */
    String printableName() {
        return cache;
    }

    void unreadable(UnreadableException e) {
        counters.unreadableEntries.increment();
        if (reported.add("unreadable")) {
            logger.warn("Cache " + cache + " treats a shared entry as a miss, and will only count further ones: "
                    + LogFormatUtils.formatValue(e.getMessage(), 500, true));
        }
        logger.debug("Unreadable entry in cache " + cache, e);
    }

    private void report(String role, @Nullable Object culprit, UncacheableException e) {
        counters.uncacheableResults.increment();
        String type = culprit == null ? "null" : culprit.getClass().getName();
        if (reported.size() < MAX_WARNINGS && reported.add(role + type)) {
            logger.warn("Cache " + cache + " does not cache a " + role + " of " + type + ". " + e.getMessage());
        }
    }
}
