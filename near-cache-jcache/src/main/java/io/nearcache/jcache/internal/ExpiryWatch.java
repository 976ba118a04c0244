package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Tells listeners of expiries. Whichever instance removes an expired entry reports it, so it is reported once in the cluster.
 * While a listener wants that, this instance looks at each entry that it wrote when its time has come.
 */
final class ExpiryWatch implements AutoCloseable {

    private static final Log logger = LogFactory.getLog(ExpiryWatch.class);
    private static final int MAX_WATCHED = 100_000;
    private static final long RETRY_MILLIS = 1000;

    private final AtomicPath path;
    private final SlotStore store;
    private final KeyTurns turns;
    private final Listeners<?, ?> listeners;
    private final ScheduledThreadPoolExecutor timer;
    private final Map<Key, Look> looks = new ConcurrentHashMap<>();

    ExpiryWatch(AtomicPath path, SlotStore store, KeyTurns turns, Listeners<?, ?> listeners, JCacheThreads threads) {
        this.path = path;
        this.store = store;
        this.turns = turns;
        this.listeners = listeners;
        this.timer = threads.timer("expiry");
    }

    /** Has an entry looked at by this time. */
    void expect(Key entry, long expiresAt) {
        if (expiresAt == AtomicPath.NEVER || !listeners.hearExpiries() || looks.size() >= MAX_WATCHED) {
            return;
        }
        try {
            looks.compute(entry, (key, due) -> due != null && due.at <= expiresAt ? due : replace(due, key, expiresAt));
        } catch (RejectedExecutionException closed) {
            // Nobody listens any more.
        }
    }

    /** Removes and reports a slot if it has expired and anybody listens, and tells whether it has to be read again. */
    boolean reap(Slot slot) {
        if (!slot.isExpired() || !listeners.hearExpiries()) {
            return false;
        }
        return turns.take(slot.state().key(), false, () -> {
            if (slot.remove()) {
                listeners.expired(slot);
            }
            return true;
        });
    }

    @Override
    public void close() {
        timer.shutdown();
        looks.clear();
    }

    private Look replace(@Nullable Look later, Key entry, long at) {
        if (later != null) {
            later.task.cancel(false);
        }
        return new Look(at, timer.schedule(() -> look(entry), at - path.now(), TimeUnit.MILLISECONDS));
    }

    private void look(Key entry) {
        looks.remove(entry);
        try {
            List<Slot> slots = store.slotsAt(entry);
            // A removal outdates the other slots of a bucket.
            while (slots.stream().anyMatch(this::reap)) {
                slots = store.slotsAt(entry);
            }
            slots.forEach(slot -> expect(entry, slot.expiresAt()));
        } catch (UnavailableException e) {
            expect(entry, path.now() + RETRY_MILLIS);
        } catch (RuntimeException e) {
            logger.warn("The expiry of an entry could not be reported", e);
        }
    }

    private record Look(long at, Future<?> task) {}
}
