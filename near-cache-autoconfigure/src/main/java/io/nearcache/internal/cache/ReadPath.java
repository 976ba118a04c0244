package io.nearcache.internal.cache;

import io.nearcache.internal.cache.Outcome.Hit;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.Lookup.Found;
import io.nearcache.internal.remote.Lookup.Leased;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.SimpleValueWrapper;

/** A read past the near tier: the remote lookup, and the fill after a miss. Neither throws for a fault of the cluster. */
final class ReadPath {

    private final Tiers tiers;
    private final Engine engine;
    private final Map<Key, CompletableFuture<?>> backgroundFills = new ConcurrentHashMap<>();

    ReadPath(Tiers tiers) {
        this.tiers = tiers;
        this.engine = tiers.engine;
    }

    Outcome lookUp(Key key, Purpose purpose, Deadline deadline) {
        Lookup lookup = tryLookUp(key, purpose, deadline);
        if (lookup instanceof Found found) {
            return new Hit(new SimpleValueWrapper(found.value().object()), found.value());
        }
        return ticketFor(key, lookup);
    }

    /** Asks the remote tier, and keeps a near copy of what it finds. Returns {@code null} if it cannot be asked. */
    @Nullable
    Lookup tryLookUp(Key key, Purpose purpose, Deadline deadline) {
        try {
            awaitBackgroundFill(key, deadline);
            long stamp = tiers.stampForRemoteCall(key, deadline);
            Lookup lookup = tiers.remote.lookUp(key, purpose, deadline);
            if (lookup instanceof Found found) {
                tiers.keepNear(key, stamp, found.value(), found.expiresAt());
            }
            return lookup;
        } catch (UnavailableException e) {
            return null;
        }
    }

    Ticket ticketFor(Key key, @Nullable Lookup miss) {
        if (miss instanceof Leased leased) {
            return Ticket.leased(tiers, key, leased.lease());
        }
        return miss == null ? Ticket.offline(tiers, key) : Ticket.unstored(tiers, key);
    }

    /** Ends a load with its result, now or at the commit of its transaction. It blocks no event loop. */
    void complete(Ticket ticket, @Nullable Object result) {
        // The deadline starts after the encoding, which is slow the first time that it meets a class.
        Value value = encodeResult(ticket, result);
        complete(ticket, value, engine.link.deadline());
    }

    void complete(Ticket ticket, @Nullable Value value, Deadline deadline) {
        if (value == null) {
            abandon(ticket);
        } else if (ticket.transaction == null || !ticket.transaction.holdFill(ticket, value)) {
            if (ticket.lease != null && EventLoops.isCurrentThread()) {
                fillInBackground(ticket, value, deadline);
            } else {
                fill(ticket, value, Deadline.FOREVER, deadline);
            }
        }
    }

    /** Counts a load, and returns its result's bytes if there is any use for them. */
    @Nullable
    Value encodeResult(Ticket ticket, @Nullable Object result) {
        tiers.counters.loads.increment();
        tiers.counters.loadNanos.add(engine.clock.nanos() - ticket.issuedAt);
        return ticket.stores() || ticket.transaction != null ? tiers.encoder.result(result) : null;
    }

    /** Stores a result where its ticket allows, and tells whether it reached the cluster. */
    boolean fill(Ticket ticket, Value value, Duration lifetime, Deadline deadline) {
        long expiresAt = tiers.remote.expiryFromNow(lifetime);
        boolean stored = false;
        try {
            stored = fillRemote(ticket, value, expiresAt, deadline);
            tiers.flights.land(ticket.flight, stored ? value : null);
        } catch (UnavailableException e) {
            tiers.keepProvisionally(ticket, value, expiresAt);
            tiers.flights.land(ticket.flight, value);
        } finally {
            if (!stored) {
                abandon(ticket);
            }
        }
        return stored;
    }

    /** Ends a load without a result. It never blocks. */
    void abandon(Ticket ticket) {
        if (ticket.lease != null) {
            engine.leases.release(ticket.lease);
        }
        tiers.flights.land(ticket.flight, null);
    }

    private boolean fillRemote(Ticket ticket, Value value, long expiresAt, Deadline deadline) {
        if (ticket.offline) {
            throw new UnavailableException("the load began without the cluster");
        }
        Lease lease = ticket.lease;
        if (lease == null) {
            return false;
        }
        // A fresh stamp will do, since the lease vouches for the time before it. A queued write has yet to end the
        // lease.
        long stamp = tiers.near.stamp(ticket.key);
        if (tiers.hasPendingWrite(ticket.key) || !tiers.remote.fill(lease, value, expiresAt, deadline)) {
            tiers.counters.fillsRefused.increment();
            return false;
        }
        tiers.counters.puts.increment();
        tiers.keepNear(ticket.key, stamp, value, expiresAt);
        return true;
    }

    private void fillInBackground(Ticket ticket, Value value, Deadline deadline) {
        CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
        backgroundFills.put(ticket.key, done);
        Runnable finish = () -> {
            backgroundFills.remove(ticket.key, done);
            done.complete(null);
        };
        boolean accepted = engine.offload(() -> {
            try {
                fill(ticket, value, Deadline.FOREVER, deadline);
            } finally {
                finish.run();
            }
        });
        if (!accepted) {
            abandon(ticket);
            finish.run();
        }
    }

    // Its caller already has the result, and would not expect the next call to load again.
    private void awaitBackgroundFill(Key key, Deadline deadline) {
        CompletableFuture<?> fill = backgroundFills.get(key);
        if (fill != null) {
            deadline.await(fill);
        }
    }
}
