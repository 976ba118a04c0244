package io.nearcache.internal.cache;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.coherence.Participant;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.MapHints;
import io.nearcache.internal.remote.RemoteMap;
import org.jspecify.annotations.Nullable;

/** One cache as its manager runs it: it puts the parts together, and reacts to the log, the map's events and the time. */
final class ManagedCache implements Participant, MapHints {

    final TieredCache cache;

    private final Tiers tiers;
    private final WritePath writes;
    private final boolean followsChanges;
    private final @Nullable EagerFetcher eager;
    private final @Nullable Preloader preloader;

    private ManagedCache(String name, NearCacheSettings settings, Engine engine) {
        RemoteMap map = engine.cluster.map(name);
        boolean hasNearTier = settings.mode() != Mode.REMOTE_ONLY;
        this.tiers = new Tiers(name, settings, engine, map);
        this.writes = new WritePath(tiers);
        this.cache = new TieredCache(tiers, writes, map.name());
        this.followsChanges = hasNearTier && settings.invalidateOnChange();
        this.eager = settings.mode() == Mode.EAGER ? new EagerFetcher(tiers) : null;
        this.preloader = hasNearTier && settings.preloaderEnabled() ? new Preloader(tiers, map.name()) : null;
    }

    static ManagedCache create(String name, NearCacheSettings settings, Engine engine) {
        ManagedCache managed = new ManagedCache(name, settings, engine);
        engine.coherence.register(name, managed);
        engine.cluster.watch(name, managed);
        if (engine.link.isUp()) {
            managed.connected();
        }
        return managed;
    }

    /** Does the periodic work. It makes no remote call. */
    void tick() {
        tiers.near.sweep(tiers.engine.clock.nanos());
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
    public void written(@Nullable Key key) {
        if (followsChanges) {
            tiers.forget(key);
        } else {
            tiers.abortLoads(key);
        }
        fetchAgain(key);
        tiers.counters.invalidationsReceived.increment();
    }

    @Override
    public void missedWrites() {
        if (followsChanges) {
            tiers.forget(null);
        }
        fetchAgain(null);
    }

    @Override
    public void connected() {
        fetchAgain(null);
        if (preloader != null) {
            preloader.tick();
        }
    }

    @Override
    public void remove(@Nullable Key key, Deadline deadline) {
        writes.remove(key, deadline);
    }

    @Override
    public boolean wantsRemovals() {
        return followsChanges;
    }

    @Override
    public boolean wantsArrivals() {
        return eager != null;
    }

    // A hint aborts no flight: it is often the late echo of an evict that came before the load.
    @Override
    public void removed(byte[] bytes) {
        Key key = tiers.engine.keys.decode(bytes);
        tiers.near.invalidate(key);
        fetchAgain(key);
    }

    @Override
    public void removedAll() {
        tiers.near.clear();
        fetchAgain(null);
    }

    @Override
    public void arrived(byte[] key) {
        fetchAgain(tiers.engine.keys.decode(key));
    }

    // News of a removal can come after news of the entry that followed it.
    private void fetchAgain(@Nullable Key key) {
        if (eager == null) {
            return;
        }
        if (key == null) {
            eager.catchUp();
        } else {
            eager.fetch(key);
        }
    }
}
