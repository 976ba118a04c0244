package io.nearcache.internal.remote;

import static java.util.concurrent.TimeUnit.MINUTES;

import com.hazelcast.config.MapConfig;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.BadSetting;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Proxies;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Looks, after each connection, for settings of the members that do harm without failing a call. It tries them on a map that
 * is named like those of the caches, and so has their settings, but that no cache uses.
 */
final class ServerCheck {

    private static final Log logger = LogFactory.getLog(ServerCheck.class);
    private static final Duration RETRY_PAUSE = Duration.ofSeconds(10);

    private final HazelcastInstance hazelcast;
    private final String prefix;
    private final Link link;
    private final Executor pool;
    private final BooleanSupplier member;
    private final byte[] key = UUID.randomUUID().toString().getBytes(StandardCharsets.US_ASCII);

    private volatile long checkedIn = -1;

    // Guarded by this.
    private CompletableFuture<?> attempt = CompletableFuture.completedFuture(null);
    private long triedIn = -1;
    private Deadline retryAt = Deadline.in(Duration.ZERO);

    ServerCheck(HazelcastInstance hazelcast, String prefix, Link link, Executor pool, BooleanSupplier member) {
        this.hazelcast = hazelcast;
        this.prefix = prefix;
        this.link = link;
        this.pool = pool;
        this.member = member;
    }

    /** Starts a check, if one is due and none is under way. Nobody waits for it, so its calls need no deadline. */
    synchronized void begin() {
        long epoch = link.epoch();
        if (epoch != checkedIn && attempt.isDone() && (epoch != triedIn || retryAt.hasPassed())) {
            triedIn = epoch;
            retryAt = Deadline.in(RETRY_PAUSE);
            try {
                attempt = CompletableFuture.runAsync(() -> check(epoch), pool);
            } catch (RejectedExecutionException e) {
                logger.debug("Could not check the members' settings", e);
            }
        }
    }

    private void check(long epoch) {
        try {
            checkLog(Proxies.ringbuffer(hazelcast, Names.log(prefix)));
            checkMaps(Proxies.map(hazelcast, Names.trialMap(prefix)));
        } catch (RuntimeException e) {
            logger.debug("Could not check the members' settings", e);
            BadSetting setting = BadSetting.behind(e);
            // That protection ends with no outage, and the calls that it refuses name it meanwhile.
            if (setting == null || setting == BadSetting.SPLIT_BRAIN_PROTECTION) {
                return;
            }
            report(setting);
        }
        checkedIn = epoch;
    }

    /** Records count against the remaining capacity only if they expire. */
    private void checkLog(Ringbuffer<Object> log) {
        long used = log.capacity() - log.remainingCapacity();
        // A client keeps the capacity that it first heard, which a restarted cluster may not have.
        if (used > 0 && used <= log.size()) {
            report(BadSetting.LOG_LIFETIME);
        }
    }

    private void checkMaps(IMap<Object, Object> trial) {
        MapConfig config = member.getAsBoolean() ? hazelcast.getConfig().findMapConfig(trial.getName()) : null;
        if (config != null && config.getBackupCount() == 0 && config.getAsyncBackupCount() > 0) {
            report(BadSetting.ASYNC_BACKUPS);
        }
        trial.set(key, key, 1, MINUTES);
        try {
            // An evicted entry that comes back was kept in a store, where a clear would not reach it.
            if (trial.evict(key) && trial.containsKey(key)) {
                report(BadSetting.MAP_STORE);
            }
        } finally {
            trial.delete(key);
        }
    }

    private void report(BadSetting setting) {
        link.badSettings().add(setting, "the cluster");
    }
}
