package io.nearcache.internal.diagnosis;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.codec.key.Key;
import java.util.List;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Begins the observations of one manager. */
public final class Observations {

    private static final Log logger = LogFactory.getLog(Observations.class);

    private volatile ObservationRegistry registry = ObservationRegistry.NOOP;
    private volatile boolean showsKeys;

    public void sendTo(ObservationRegistry registry, boolean showsKeys) {
        this.showsKeys = showsKeys;
        this.registry = registry;
    }

    public boolean areOn() {
        return !registry.isNoop();
    }

    @Nullable
    Observation current() {
        return areOn() ? registry.getCurrentObservation() : null;
    }

    /** Begins one that has a tag of its own besides the cache. A handler that throws must not keep a write from being made. */
    Observation start(String name, String cache, String tag, String value, Supplier<List<Key>> keys) {
        if (!areOn()) {
            return Observation.NOOP;
        }
        try {
            List<Key> all = keys.get();
            Observation observation = Observation.createNotStarted(name, registry)
                    .lowCardinalityKeyValue("cache", cache.equals(Dependency.TAGS) ? "(tags)" : cache)
                    .lowCardinalityKeyValue(tag, value)
                    .highCardinalityKeyValue("keys", String.valueOf(all.size()));
            if (showsKeys && all.size() == 1 && !cache.equals(Dependency.TAGS)) {
                observation.highCardinalityKeyValue(
                        "key", KeyText.of(all.get(0)).text());
            }
            return observation.start();
        } catch (RuntimeException e) {
            logger.debug("An observation could not be started", e);
            return Observation.NOOP;
        }
    }
}
