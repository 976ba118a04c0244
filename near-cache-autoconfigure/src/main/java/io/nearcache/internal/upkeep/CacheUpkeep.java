package io.nearcache.internal.upkeep;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.diagnosis.KeySample;
import io.nearcache.internal.engine.CacheListener;
import io.nearcache.internal.near.NearStore;
import org.jspecify.annotations.Nullable;

/** The background work of one cache. */
public final class CacheUpkeep implements CacheListener.Fetcher {

    private final NearStore store;
    private final KeySample sample;
    private final Clock clock;
    private final @Nullable EagerFetcher eager;
    private final @Nullable Preloader preloader;
    private final @Nullable DirectRemovals removals;

    public CacheUpkeep(
            NearStore store,
            KeySample sample,
            Clock clock,
            @Nullable EagerFetcher eager,
            @Nullable Preloader preloader,
            @Nullable DirectRemovals removals) {
        this.removals = removals;
        this.store = store;
        this.sample = sample;
        this.clock = clock;
        this.eager = eager;
        this.preloader = preloader;
    }

    /** Does the periodic work. It makes no remote call. */
    void tick() {
        store.sweep(clock.nanos());
        sample.tick();
        if (removals != null) {
            removals.tick();
        }
        if (eager != null) {
            eager.tick();
        }
        if (preloader != null) {
            preloader.tick();
        }
    }

    void storeKeys() {
        if (preloader != null) {
            preloader.store();
        }
    }

    @Override
    public void mayHaveChanged(Change change) {
        if (eager == null) {
            return;
        }
        if (change instanceof Change.OfKey ofKey) {
            eager.fetch(ofKey.key());
        } else {
            eager.catchUp();
        }
    }

    @Override
    public void connected() {
        mayHaveChanged(new Change.Clear());
        if (preloader != null) {
            preloader.tick();
        }
    }
}
