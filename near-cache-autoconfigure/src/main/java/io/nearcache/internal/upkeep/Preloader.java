package io.nearcache.internal.upkeep;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics.PreloadState;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.engine.Counters;
import io.nearcache.internal.engine.NearTier;
import io.nearcache.internal.engine.SharedTier;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.preload.KeyFile;
import io.nearcache.internal.remote.link.UnavailableException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Stores the near keys of one cache from time to time, and after a restart fetches their current values. */
public final class Preloader {

    private static final Log logger = LogFactory.getLog(Preloader.class);
    private static final int KEYS_A_FETCH = 1000;
    private static final int KEYS_A_PROGRESS_LINE = 100_000;

    private final String printableName;
    private final NearCacheSettings settings;
    private final NearStore store;
    private final NearTier near;
    private final SharedTier shared;
    private final KeyCodec codec;
    private final Clock clock;
    private final Counters counters;
    private final KeyFile file;
    private final SerialTask task;
    private final Fetches fetches;
    private final AtomicBoolean warned = new AtomicBoolean();

    private volatile long nextStoreAt;

    public Preloader(
            String printableName,
            NearCacheSettings settings,
            KeyFile file,
            NearStore store,
            NearTier near,
            SharedTier shared,
            Counters counters,
            KeyCodec codec,
            Clock clock,
            Executor background) {
        this.printableName = printableName;
        this.settings = settings;
        this.file = file;
        this.store = store;
        this.near = near;
        this.shared = shared;
        this.counters = counters;
        this.codec = codec;
        this.clock = clock;
        this.fetches = new Fetches(shared, KEYS_A_FETCH);
        this.task = new SerialTask(background, this::run);
        counters.preloadState(PreloadState.LOADING);
        scheduleStore(settings.preloaderStoreInitialDelay());
    }

    /** Does what is due, in the background. */
    void tick() {
        if (counters.preloadState() == PreloadState.LOADING ? shared.isUp() : isStoreDue()) {
            task.request();
        }
    }

    void store() {
        // The file knows more keys than a cache that is still warming up.
        if (counters.preloadState() == PreloadState.LOADING) {
            return;
        }
        try {
            file.store(store::forEachKey);
            warned.set(false);
        } catch (IOException e) {
            warnOnce("will start cold, since its keys cannot be stored. " + e.getMessage());
        }
    }

    private void run() {
        if (counters.preloadState() == PreloadState.LOADING) {
            load();
        } else if (isStoreDue()) {
            scheduleStore(settings.preloaderStoreInterval());
            store();
        }
    }

    private void load() {
        long startedAt = System.nanoTime();
        List<Key> keys = new ArrayList<>();
        try {
            long count = file.read(bytes -> {
                keys.add(codec.decode(bytes));
                if (keys.size() >= fetches.size()) {
                    fetch(keys);
                }
            });
            fetch(keys);
            if (count > 0) {
                logger.info(describe("preloaded " + counters.preloadedEntries() + " of " + count + " keys in "
                        + Duration.ofNanos(System.nanoTime() - startedAt).toMillis() + " ms"));
            }
            counters.preloadState(PreloadState.DONE);
        } catch (IOException e) {
            warnOnce("starts cold. " + e.getMessage());
            counters.preloadState(PreloadState.FAILED);
        } catch (UnavailableException e) {
            logger.debug(describe("begins its preload again when the cluster answers"), e);
        }
    }

    private void fetch(List<Key> keys) {
        keys.removeIf(near::contains);
        long before = counters.preloadedEntries();
        counters.countPreloaded(fetches.fetch(keys).values().stream()
                .filter(SharedTier.Fetched::keptNear)
                .count());
        keys.clear();
        long after = counters.preloadedEntries();
        if (after / KEYS_A_PROGRESS_LINE > before / KEYS_A_PROGRESS_LINE) {
            logger.info(describe("has preloaded " + after + " keys so far"));
        }
    }

    private boolean isStoreDue() {
        return !settings.preloaderStoreInterval().isZero() && clock.nanos() - nextStoreAt >= 0;
    }

    private void scheduleStore(Duration delay) {
        nextStoreAt = clock.nanos() + Deadline.nanos(delay);
    }

    // Until a store works, every failure most likely has the same cause.
    private void warnOnce(String event) {
        if (!warned.getAndSet(true)) {
            logger.warn(describe(event));
        }
    }

    private String describe(String event) {
        return "Cache " + printableName + " " + event;
    }
}
