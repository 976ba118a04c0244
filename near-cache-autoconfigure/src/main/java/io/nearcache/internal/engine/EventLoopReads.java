package io.nearcache.internal.engine;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.entry.Wanted;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;

/**
 * The miss of a plain method on an event loop, which can neither wait for the cluster nor answer later. The method runs,
 * and its result is kept as in an outage. Meanwhile a worker does the lookup: a value that it finds becomes near, and a
 * lease is parked for the next load, which then fills both tiers. A lease is only good for a load that begins after it.
 */
final class EventLoopReads {

    private final BiFunction<Key, Expectation, Load> newLoad;
    private final SharedTier shared;
    private final Workers workers;
    private final Set<Key> beingLookedUp = ConcurrentHashMap.newKeySet();
    private final Cache<Key, Load> parked = Caffeine.newBuilder()
            .maximumSize(10_000)
            .expireAfterWrite(Duration.ofMinutes(10))
            .executor(Runnable::run)
            .build();

    EventLoopReads(BiFunction<Key, Expectation, Load> newLoad, SharedTier shared, Workers workers) {
        this.newLoad = newLoad;
        this.shared = shared;
        this.workers = workers;
    }

    Load miss(Load load, Wanted wanted) {
        Key key = load.key();
        Load earlier = wanted == Wanted.NO_LEASE ? null : parked.asMap().remove(key);
        if (earlier != null) {
            earlier.search.expectation = load.search.expectation;
            return earlier.start(Destination.CLUSTER);
        }
        Deadline deadline = shared.deadline();
        if (shared.isUp()
                && beingLookedUp.add(key)
                && !workers.offload(() -> lookUp(key, load.search.expectation, wanted, deadline))) {
            beingLookedUp.remove(key);
        }
        return load.start(Destination.PROVISIONAL);
    }

    private void lookUp(Key key, Expectation expectation, Wanted wanted, Deadline deadline) {
        try {
            Load load = newLoad.apply(key, expectation).lookUp(wanted, false, deadline);
            if (load.search.lease != null && load.hit() == null) {
                // It would keep its caller's arguments alive.
                load.search.expectation = Expectation.ANY;
                parked.put(key, load);
            }
        } finally {
            beingLookedUp.remove(key);
        }
    }
}
