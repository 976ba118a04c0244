package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Cluster;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The caches that this instance uses or has heard of, by name. An adopted intent may name one that it has never used. */
final class Caches {

    private final Map<String, RecentWrites> recent = new ConcurrentHashMap<>();
    private final Map<String, Outbox.Carrier> carriers = new ConcurrentHashMap<>();
    private final Cluster cluster;

    private volatile Watcher watcher = (cache, change, origin) -> {};

    /** The reading of {@link System#nanoTime()} before which anything may have been written. Guarded by this. */
    private long knownSince = System.nanoTime();

    Caches(Cluster cluster) {
        this.cluster = cluster;
    }

    void register(String name, RecentWrites.Listener listener, Outbox.Carrier carrier) {
        carriers.put(name, carrier);
        writesOf(name).listen(listener);
    }

    void watch(Watcher ofAllCaches) {
        watcher = ofAllCaches;
    }

    Collection<RecentWrites> all() {
        return recent.values();
    }

    RecentWrites writesOf(String name) {
        RecentWrites known = recent.get(name);
        if (known != null) {
            return known;
        }
        synchronized (this) {
            return recent.computeIfAbsent(
                    name,
                    unused -> new RecentWrites(knownSince, (change, origin) -> watcher.changing(name, change, origin)));
        }
    }

    Outbox.Carrier carrierOf(String name) {
        Outbox.Carrier carrier = carriers.get(name);
        return carrier != null ? carrier : new Removals(cluster.unwatchedMap(name));
    }

    void forEach(Consumer<RecentWrites> action) {
        recent.values().forEach(action);
    }

    /** Notes that any key of any cache may have been written. */
    void forgetAll() {
        synchronized (this) {
            knownSince = System.nanoTime();
        }
        forEach(cache -> cache.heard(0, new Change.Clear()));
    }
}
