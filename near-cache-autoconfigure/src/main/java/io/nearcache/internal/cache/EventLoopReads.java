package io.nearcache.internal.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The miss of a plain method on an event loop, which can neither wait for the cluster nor answer later. The method runs,
 * and its result is kept as in an outage. Meanwhile a worker does the lookup: a value that it finds becomes near, and a
 * lease is parked for the next load, which then fills both tiers. A lease is only good for a load that begins after it.
 */
final class EventLoopReads {

    private final Tiers tiers;
    private final ReadPath reads;
    private final Set<Key> beingLookedUp = ConcurrentHashMap.newKeySet();
    private final Cache<Key, Ticket> parked = Caffeine.newBuilder()
            .maximumSize(10_000)
            .expireAfterWrite(Duration.ofMinutes(10))
            .executor(Runnable::run)
            .build();

    EventLoopReads(Tiers tiers, ReadPath reads) {
        this.tiers = tiers;
        this.reads = reads;
    }

    Ticket miss(Key key, Purpose purpose) {
        Ticket earlier = purpose == Purpose.READ ? null : parked.asMap().remove(key);
        if (earlier != null && earlier.lease != null) {
            return Ticket.leased(tiers, key, earlier.lease);
        }
        Deadline deadline = tiers.engine.link.deadline();
        if (tiers.engine.link.isUp() && beingLookedUp.add(key)) {
            if (!tiers.engine.offload(() -> lookUp(key, purpose, deadline))) {
                beingLookedUp.remove(key);
            }
        }
        return Ticket.offline(tiers, key);
    }

    private void lookUp(Key key, Purpose purpose, Deadline deadline) {
        try {
            if (reads.lookUp(key, purpose, deadline) instanceof Ticket ticket && ticket.lease != null) {
                parked.put(key, ticket);
            }
        } finally {
            beingLookedUp.remove(key);
        }
    }
}
