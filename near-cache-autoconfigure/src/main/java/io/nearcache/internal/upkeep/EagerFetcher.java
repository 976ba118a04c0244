package io.nearcache.internal.upkeep;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.engine.NearTier;
import io.nearcache.internal.engine.SharedTier;
import io.nearcache.internal.remote.entry.SharedEntries;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.util.PatternMatchUtils;

/**
 * Brings entries near before anybody asks for them. Events only say which keys to fetch, and the values come through the
 * same checked read as any other. Where events may have been lost, the map is scanned.
 */
public final class EagerFetcher {

    private static final Log logger = LogFactory.getLog(EagerFetcher.class);
    private static final int KEYS_A_FETCH = 500;
    private static final int MAX_QUEUED_KEYS = 100_000;
    private static final int MAX_ATTEMPTS = 3;

    private final String printableName;
    private final NearTier near;
    private final SharedTier shared;
    private final SharedEntries entries;
    private final KeyCodec codec;
    private final NearCacheSettings settings;
    private final long writtenSince;
    private final SerialTask task;
    private final Fetches fetches;
    private final Map<Key, Integer> attemptsByKey = new ConcurrentHashMap<>();
    private final AtomicBoolean scanDue = new AtomicBoolean();
    private final AtomicBoolean filterFailed = new AtomicBoolean();

    public EagerFetcher(
            String printableName,
            NearCacheSettings settings,
            NearTier near,
            SharedTier shared,
            SharedEntries entries,
            KeyCodec codec,
            Clock clock,
            Executor background) {
        this.printableName = printableName;
        this.settings = settings;
        this.near = near;
        this.shared = shared;
        this.entries = entries;
        this.codec = codec;
        // Strictly later, since an entry from the millisecond of the start may be from before it.
        this.writtenSince = settings.eagerIncludeExisting() ? 0 : clock.millis() + 1;
        this.fetches = new Fetches(shared, KEYS_A_FETCH);
        this.task = new SerialTask(background, this::run);
    }

    void fetch(Key key) {
        if (attemptsByKey.size() < MAX_QUEUED_KEYS) {
            attemptsByKey.put(key, 0);
        } else {
            scanDue.set(true);
        }
        task.request();
    }

    void catchUp() {
        scanDue.set(true);
        task.request();
    }

    /** Takes up what a failure left undone. */
    void tick() {
        if (scanDue.get() || !attemptsByKey.isEmpty()) {
            task.request();
        }
    }

    private void run() {
        boolean done = false;
        try {
            if (shared.isUp() && scanDue.getAndSet(false)) {
                scan();
            }
            while (shared.isUp() && !attemptsByKey.isEmpty()) {
                fetchQueued();
            }
            done = true;
        } catch (UnavailableException e) {
            logger.debug("Entries could not be fetched", e);
        } finally {
            if (!done) {
                scanDue.set(true);
            }
        }
    }

    private void scan() {
        boolean countsEntries = settings.maxSizePolicy() == MaxSizePolicy.ENTRY_COUNT
                && settings.evictionPolicy() != EvictionPolicy.NONE;
        long[] room = {countsEntries ? settings.evictionSize() : Long.MAX_VALUE};
        entries.scanKeys(writtenSince, bytes -> {
            Key key = codec.decode(bytes);
            if (passesFilter(key)) {
                attemptsByKey.put(key, 0);
                room[0]--;
            }
            if (attemptsByKey.size() >= fetches.size()) {
                fetchQueued();
            }
            return room[0] > 0;
        });
    }

    private void fetchQueued() {
        List<Key> keys = new ArrayList<>();
        List<Integer> attempts = new ArrayList<>();
        Iterator<Key> queued = attemptsByKey.keySet().iterator();
        while (queued.hasNext() && keys.size() < fetches.size()) {
            Key key = queued.next();
            Integer made = attemptsByKey.remove(key);
            if (made != null && passesFilter(key) && !near.contains(key)) {
                // A put of our own that is still in the outbox is the very thing to fetch.
                shared.awaitOwnWrites(key, shared.deadline());
                keys.add(key);
                attempts.add(made + 1);
            }
        }
        Map<Key, SharedTier.Fetched> fetched = fetches.fetch(keys);
        for (int i = 0; i < keys.size(); i++) {
            SharedTier.Fetched entry = fetched.get(keys.get(i));
            // A write may have kept the copy out, and been confirmed since.
            if (entry != null && !entry.keptNear() && attempts.get(i) < MAX_ATTEMPTS) {
                attemptsByKey.putIfAbsent(keys.get(i), attempts.get(i));
            }
        }
    }

    private boolean passesFilter(Key key) {
        String pattern = settings.eagerKeyPattern();
        if (pattern != null && !PatternMatchUtils.simpleMatch(pattern, codec.text(key))) {
            return false;
        }
        Predicate<Object> filter = settings.eagerKeyFilter();
        try {
            return filter == null || filter.test(key.direct() != null ? key.direct() : codec.text(key));
        } catch (RuntimeException e) {
            if (!filterFailed.getAndSet(true)) {
                logger.warn("The eager key filter of cache " + printableName + " threw "
                        + e.getClass().getName() + ". Such keys become near only when they are read");
            }
            logger.debug("The eager key filter failed", e);
            return false;
        }
    }
}
