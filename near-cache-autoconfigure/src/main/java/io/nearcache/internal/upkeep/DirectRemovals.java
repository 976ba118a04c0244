package io.nearcache.internal.upkeep;

import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Notices entries that were removed straight in their map. Hazelcast raises the same event for our own removals, once for each
 * instance. So those events are heard only while the cache is quiet, and otherwise its copies take turns at being looked up.
 */
public final class DirectRemovals {

    private static final Log logger = LogFactory.getLog(DirectRemovals.class);

    /** The copies that are looked up in one run, and so the writes above which that is cheaper than their events. */
    private static final int COPIES_A_RUN = 100;

    private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final RemoteMap map;
    private final NearStore store;
    private final NearCacheStatistics counts;
    private final Clock clock;
    private final SerialTask task;
    private long writes;
    private long quietAt;
    private long unchecked;

    public DirectRemovals(
            RemoteMap map, NearStore store, NearCacheStatistics counts, Clock clock, Executor background) {
        this.map = map;
        this.store = store;
        this.counts = counts;
        this.clock = clock;
        this.task = new SerialTask(background, this::run);
        this.quietAt = clock.nanos();
    }

    void tick() {
        task.request();
    }

    private void run() {
        long before = writes;
        writes = counts.invalidationsSent() + counts.invalidationsReceived();
        quietAt = writes - before > COPIES_A_RUN ? clock.nanos() + QUIET_NANOS : quietAt;
        try {
            if (!map.hearRemovals(clock.nanos() - quietAt >= 0)) {
                unchecked = store.size();
            }
            if (unchecked > 0) {
                for (NearStore.Sample copy : store.sample(COPIES_A_RUN, clock.nanos())) {
                    if (!map.contains(copy.key())) {
                        copy.drop(clock.nanos());
                    }
                }
                unchecked -= COPIES_A_RUN;
            }
        } catch (UnavailableException e) {
            logger.debug("Could not look for removed entries", e);
        }
    }
}
