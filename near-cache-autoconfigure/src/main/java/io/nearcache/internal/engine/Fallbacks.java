package io.nearcache.internal.engine;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Finds the last values for loads whose method has thrown. It looks only then, so that an evict during the load counts. */
public final class Fallbacks {

    private static final Log logger = LogFactory.getLog(Fallbacks.class);
    private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(1);

    private final String printableName;
    private final NearTier near;
    private final SharedTier shared;
    private final Counters counters;
    private volatile Deadline quietUntil = Deadline.in(Duration.ZERO);

    public Fallbacks(String printableName, NearTier near, SharedTier shared, Counters counters) {
        this.printableName = printableName;
        this.near = near;
        this.shared = shared;
        this.counters = counters;
    }

    List<Hit> of(List<Load> loads, Throwable cause) {
        if (loads.stream().anyMatch(load -> load.isUnrelated()) || !near.admits(false)) {
            return List.of();
        }

        Map<Key, Hit> inCluster = inCluster(loads);
        List<Hit> values = new ArrayList<>(loads.size());
        for (Load load : loads) {
            // The cluster knows better than a copy whether an entry was evicted or replaced.
            Hit value = inCluster == null || near.isLocal(load.key())
                    ? near.lastValue(load.key())
                    : inCluster.get(load.key());
            if (value == null || !load.search.accepts(value)) {
                return List.of();
            }
            values.add(value);
            load.answerWith(value);
        }
        counters.staleAnswers.add(values.size());
        report(cause);
        return values;
    }

    private @Nullable Map<Key, Hit> inCluster(List<Load> loads) {
        List<Key> keys =
                loads.stream().map(Load::key).filter(key -> !key.isLocal()).toList();
        try {
            return EventLoops.isCurrentThread() ? null : shared.lastValues(keys, shared.deadline());
        } catch (UnavailableException e) {
            return null;
        }
    }

    // An exception's message can quote an argument.
    private void report(Throwable cause) {
        if (quietUntil.hasPassed()) {
            quietUntil = Deadline.in(BETWEEN_WARNINGS);
            logger.warn("Cache " + printableName + " answered with a stale value, since its method threw "
                    + cause.getClass().getName() + ". This is logged once a minute, and counted each time");
        }
        logger.debug("A stale value of cache " + printableName + " took the place of an exception", cause);
    }
}
