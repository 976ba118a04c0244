package io.nearcache.internal.remote.entry;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.entry.Envelope.Kind;
import io.nearcache.internal.remote.entry.Lookup.Found;
import io.nearcache.internal.remote.entry.Lookup.Leased;
import io.nearcache.internal.remote.entry.Lookup.Nothing;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One key's way to a value or else a lease, which takes one call unless something is in the way. Each step sends a call and
 * leaves its answer to the next, so that any number of requests take the round trips of one.
 */
public final class LeaseRequest {

    private static final int MAX_TAKEOVERS = 5;

    private final EntryMap entries;
    private final BiFunction<Object, @Nullable Envelope, @Nullable Found> open;
    private final RemoteMap map;
    private final Envelopes envelopes;
    private final Key key;
    private final Wanted wanted;
    private final Deadline deadline;
    private final Consumer<Lease> inDoubt;
    private final byte[] ours;

    private int attempts;
    private @Nullable Runnable nextStep;
    private @Nullable Lease offered;
    private @Nullable Lookup result;

    LeaseRequest(
            EntryMap entries,
            BiFunction<Object, @Nullable Envelope, @Nullable Found> open,
            Key key,
            Wanted wanted,
            Deadline deadline,
            Consumer<Lease> inDoubt) {
        this.entries = entries;
        this.open = open;
        this.map = entries.map();
        this.envelopes = entries.envelopes();
        this.key = key;
        this.wanted = wanted;
        this.deadline = deadline;
        this.inDoubt = inDoubt;
        this.ours = envelopes.newLease(wanted.lease);
    }

    /** Takes all of them to their results, in step. */
    public static void awaitAll(Collection<LeaseRequest> requests) {
        for (boolean more = true; more; ) {
            more = false;
            for (LeaseRequest request : requests) {
                more |= request.advance();
            }
        }
    }

    public Lookup await() {
        awaitAll(List.of(this));
        return Objects.requireNonNull(result);
    }

    /**
     * Goes on as if the value that was found had been none.
     *
     * @param ended whether a dependency has ended it. It then keeps no other reader away, and can serve as a plain lease
     */
    public void refuse(Found found, boolean ended) {
        result = null;
        if (ended && wanted == Wanted.PLAIN_LEASE && found.span().claimedUntil() <= envelopes.now()) {
            result = new Leased(found.asLease(), null);
        } else {
            attempt(() -> takeOver(found.asLease().bytes()));
        }
    }

    /** Tries to become the one who refreshes the value that was found. If another is, the result stays. */
    public void claim(Found found) {
        attempt(() -> claim(found.asLease().bytes(), found.asLease().envelope(), found));
    }

    LeaseRequest start() {
        attempt(this::ask);
        return this;
    }

    private boolean advance() {
        Runnable step = nextStep;
        nextStep = null;
        if (step != null) {
            attempt(step);
        }
        return nextStep != null;
    }

    private void attempt(Runnable step) {
        try {
            step.run();
        } catch (UnavailableException e) {
            if (offered != null && e.mayHaveLanded()) {
                inDoubt.accept(offered);
            }
            result = result != null ? result : new Lookup.Unanswered(e);
        }
    }

    private void ask() {
        if (attempts++ == MAX_TAKEOVERS) {
            result = new Nothing(Envelopes.newToken());
            return;
        }
        Lease lease = offer(wanted.lease, ours);
        Supplier<@Nullable Object> answer =
                map.beginPutIfAbsent(key, ours, envelopes.leaseMillis(wanted.lease), deadline);
        nextStep = () -> {
            Object stored = answer.get();
            // Hazelcast retries calls, so we may find our own lease.
            if (stored == null || (stored instanceof byte[] bytes && Arrays.equals(bytes, ours))) {
                result = new Leased(lease, null);
            } else {
                examine(stored, Envelope.decode(stored));
            }
        };
    }

    private void examine(Object stored, @Nullable Envelope envelope) {
        if (wanted == Wanted.REPLACEMENT && envelope != null && envelope.kind == Kind.VALUE) {
            result = borrowed(Kind.VALUE, (byte[]) stored);
            return;
        }
        result = open.apply(stored, envelope);
        if (result != null) {
            return;
        }
        if (!(stored instanceof byte[] theirs)) {
            then(map.beginDelete(key, deadline), this::ask, this::ask);
        } else if (envelope == null) {
            takeOver(theirs);
        } else if (wanted != Wanted.WRITE_LEASE
                && envelopes.isKeptValue(envelope)
                && !envelopes.isLiveValue(envelope)) {
            succeed(theirs, envelope);
        } else {
            contend(theirs, envelope);
        }
    }

    /** An expired value that may yet answer for an exception stays in place, and serves as the lease. */
    private void succeed(byte[] theirs, Envelope expired) {
        if (expired.span.claimedUntil() > envelopes.now()) {
            result = new Nothing(expired.token);
        } else if (wanted == Wanted.EXCLUSIVE_LEASE) {
            claim(theirs, expired, null);
        } else {
            result = borrowed(Kind.VALUE, theirs);
        }
    }

    private void contend(byte[] theirs, Envelope other) {
        long lifeLeft = other.expiresAt - envelopes.now();
        if (lifeLeft > 0
                && wanted != Wanted.REPLACEMENT
                && (other.kind == Kind.WRITE_LEASE
                        || (other.kind == Kind.EXCLUSIVE_LEASE && wanted != Wanted.WRITE_LEASE))) {
            result = new Nothing(other.token);
        } else if (other.kind == Kind.SHARED_LEASE
                && wanted.lease == Kind.PRIVATE_LEASE
                && lifeLeft > Envelopes.PLAIN_LEASE_MILLIS / 2) {
            result = borrowed(Kind.SHARED_LEASE, theirs);
        } else {
            takeOver(theirs);
        }
    }

    /** Replaced, never removed: a removal would drop the near copies of instances that can still use the entry. */
    private void takeOver(byte[] theirs) {
        Kind kind = wanted.lease == Kind.PRIVATE_LEASE ? Kind.SHARED_LEASE : wanted.lease;
        Lease lease = offer(kind, kind == wanted.lease ? ours : envelopes.newLease(kind));
        Runnable granted = () -> result = new Leased(lease, null);
        then(
                map.beginReplace(key, theirs, lease.bytes(), deadline),
                () -> then(map.beginSetLifetime(key, envelopes.leaseMillis(kind), deadline), granted, granted),
                this::ask);
    }

    private void claim(byte[] theirs, Envelope value, @Nullable Found current) {
        Lease lease = offer(Kind.EXCLUSIVE_LEASE, envelopes.claimed(value));
        Runnable granted = () -> {
            entries.scheduleExpiry(true, key, value.span, deadline);
            result = new Leased(
                    lease,
                    current == null
                            ? null
                            : new Found(
                                    current.value(),
                                    current.span().claimed(lease.envelope().span.claimedUntil()),
                                    lease));
        };
        then(map.beginReplace(key, theirs, lease.bytes(), deadline), granted, current == null ? this::ask : () -> {});
    }

    private void then(Reply reply, Runnable ifChanged, Runnable otherwise) {
        nextStep = () -> (reply.await() ? ifChanged : otherwise).run();
    }

    private Lease offer(Kind kind, byte[] bytes) {
        offered = new Lease(entries, key, kind, bytes, true);
        return offered;
    }

    private Leased borrowed(Kind kind, byte[] theirs) {
        return new Leased(new Lease(entries, key, kind, theirs, false), null);
    }
}
