package io.nearcache.internal.cache;

import io.nearcache.internal.cache.Outcome.Hit;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.Lookup.Found;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** The steps of a load of one cache, taken one by one. */
final class Claims implements EntryAccess {

    private final Tiers tiers;
    private final Lookups lookups;
    private final ReadPath reads;
    private final WritePath writes;

    Claims(Tiers tiers, Lookups lookups, ReadPath reads, WritePath writes) {
        this.tiers = tiers;
        this.lookups = lookups;
        this.reads = reads;
        this.writes = writes;
    }

    @Override
    public Claim claim(Object key) {
        Key encoded = tiers.encoder.key(key);
        if (encoded == null) {
            return new TicketClaim(null, null, false);
        }
        ValueWrapper near = tiers.nearCopy(encoded);
        Outcome outcome =
                lookups.count(near != null ? Hit.local(near) : new ExclusiveLookup(tiers, reads, encoded).await());
        return outcome instanceof Hit hit
                ? new TicketClaim(hit.wrapper().get(), null, false)
                : new TicketClaim(null, (Ticket) outcome, false);
    }

    @Override
    public Claim claimUpdate(Object key) {
        Key encoded = tiers.encoder.key(key);
        if (encoded == null) {
            return new TicketClaim(null, null, false);
        }
        Lookup lookup = reads.tryLookUp(encoded, Purpose.LOAD, deadline());
        return lookup instanceof Found found
                ? new TicketClaim(found.value().object(), Ticket.leased(tiers, encoded, found.asLease()), true)
                : new TicketClaim(null, reads.ticketFor(encoded, lookup), false);
    }

    @Override
    public boolean putConstant(Object key, Object value, Duration lifetime) {
        Key encoded = tiers.encoder.key(key);
        Value bytes = tiers.encoder.result(value);
        if (encoded == null || bytes == null) {
            return false;
        }
        try {
            tiers.remote.putConstant(encoded, bytes, tiers.remote.expiryFromNow(lifetime), deadline());
            tiers.counters.puts.increment();
            return true;
        } catch (UnavailableException e) {
            return false;
        }
    }

    @Override
    public void removeConstants(Iterable<?> keys) {
        List<Key> encoded = new ArrayList<>();
        for (Object key : keys) {
            Key one = tiers.encoder.key(key);
            if (one != null) {
                encoded.add(one);
            }
        }
        tiers.engine.offload(() -> {
            try {
                encoded.forEach(key -> writes.remove(key, deadline()));
            } catch (UnavailableException e) {
                encoded.forEach(tiers::forget);
            }
        });
    }

    private Deadline deadline() {
        return tiers.engine.link.deadline();
    }

    private final class TicketClaim implements Claim {

        private final @Nullable Object value;
        private final AtomicReference<@Nullable Ticket> unused;
        private final boolean replacesValue;

        TicketClaim(@Nullable Object value, @Nullable Ticket ticket, boolean replacesValue) {
            this.value = value;
            this.unused = new AtomicReference<>(ticket);
            this.replacesValue = replacesValue;
        }

        @Override
        public @Nullable Object value() {
            return value;
        }

        @Override
        public boolean store(Object result, Duration lifetime) {
            Ticket ticket = unused.getAndSet(null);
            if (ticket == null) {
                return false;
            }
            Value bytes = reads.encodeResult(ticket, result);
            if (bytes == null) {
                reads.abandon(ticket);
                return false;
            }
            Deadline deadline = deadline();
            boolean stored = reads.fill(ticket, bytes, lifetime, deadline);
            if (stored && replacesValue) {
                // A reader that was under way may have put the replaced value back near.
                tiers.forget(ticket.key);
                writes.announce(ticket.key, deadline);
            }
            return stored;
        }

        @Override
        public void close() {
            Ticket ticket = unused.getAndSet(null);
            if (ticket != null) {
                reads.abandon(ticket);
            }
        }
    }
}
