package io.nearcache.internal.cache;

import io.nearcache.NearCacheStatistics.PreloadState;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.preload.KeyFile;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.UnavailableException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Stores the near keys of one cache from time to time, and after a restart fetches their current values. */
final class Preloader {

    private static final Log logger = LogFactory.getLog(Preloader.class);
    private static final int KEYS_A_FETCH = 1000;
    private static final int MIN_KEYS_A_FETCH = 10;
    private static final int KEYS_A_PROGRESS_LINE = 100_000;

    private final Tiers tiers;
    private final Counters counters;
    private final KeyFile file;
    private final SerialTask task;
    private final AtomicBoolean warned = new AtomicBoolean();

    private volatile long nextStoreAt;
    private int keysAFetch = KEYS_A_FETCH;

    Preloader(Tiers tiers, String mapName) {
        this.tiers = tiers;
        this.counters = tiers.counters;
        this.file = new KeyFile(tiers.settings.preloaderDirectory(), mapName);
        this.task = new SerialTask(tiers.engine.background, this::run);
        counters.preloadState = PreloadState.LOADING;
        scheduleStore(tiers.settings.preloaderStoreInitialDelay());
    }

    /** Does what is due, in the background. */
    void tick() {
        if (counters.preloadState == PreloadState.LOADING ? tiers.engine.link.isUp() : isStoreDue()) {
            task.request();
        }
    }

    void store() {
        // The file knows more keys than a cache that is still warming up.
        if (counters.preloadState == PreloadState.LOADING) {
            return;
        }
        try {
            file.store(tiers.near::forEachKey);
            warned.set(false);
        } catch (IOException e) {
            warnOnce("will start cold, since its keys cannot be stored. " + e.getMessage());
        }
    }

    private void run() {
        if (counters.preloadState == PreloadState.LOADING) {
            load();
        } else if (isStoreDue()) {
            scheduleStore(tiers.settings.preloaderStoreInterval());
            store();
        }
    }

    private void load() {
        long startedAt = System.nanoTime();
        List<Key> keys = new ArrayList<>();
        try {
            long count = file.read(bytes -> {
                keys.add(tiers.engine.keys.decode(bytes));
                if (keys.size() >= keysAFetch) {
                    fetch(keys);
                }
            });
            fetch(keys);
            if (count > 0) {
                logger.info(describe("preloaded " + counters.preloadedEntries() + " of " + count + " keys in "
                        + Duration.ofNanos(System.nanoTime() - startedAt).toMillis() + " ms"));
            }
            counters.preloadState = PreloadState.DONE;
        } catch (IOException e) {
            warnOnce("starts cold. " + e.getMessage());
            counters.preloadState = PreloadState.FAILED;
        } catch (UnavailableException e) {
            // It begins again when the cluster answers. Large values may need smaller fetches to meet the deadline.
            keysAFetch = Math.max(MIN_KEYS_A_FETCH, keysAFetch / 2);
        }
    }

    private void fetch(List<Key> keys) {
        keys.removeIf(tiers::hasNearCopy);
        long before = counters.preloadedEntries();
        counters.preloadedEntries.add(tiers.fetchAll(keys, tiers.engine.link.deadline()).values().stream()
                .filter(Tiers.Fetched::keptNear)
                .count());
        keys.clear();
        long after = counters.preloadedEntries();
        if (after / KEYS_A_PROGRESS_LINE > before / KEYS_A_PROGRESS_LINE) {
            logger.info(describe("has preloaded " + after + " keys so far"));
        }
    }

    private boolean isStoreDue() {
        return !tiers.settings.preloaderStoreInterval().isZero() && tiers.engine.clock.nanos() - nextStoreAt >= 0;
    }

    private void scheduleStore(Duration delay) {
        nextStoreAt = tiers.engine.clock.nanos() + Deadline.nanos(delay);
    }

    // Until a store works, every failure most likely has the same cause.
    private void warnOnce(String event) {
        if (!warned.getAndSet(true)) {
            logger.warn(describe(event));
        }
    }

    private String describe(String event) {
        return "Cache " + tiers.encoder.printableName() + " " + event;
    }
}
