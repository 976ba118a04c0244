package io.nearcache.internal.cache;

import io.nearcache.internal.codec.Key;
import io.nearcache.internal.remote.Lease;
import org.jspecify.annotations.Nullable;

/** A miss. It is issued before the load begins, and decides where the result may go. */
final class Ticket implements Outcome {

    final Key key;
    final long stamp;
    final long issuedAt;

    /** The right to fill the remote tier. */
    final @Nullable Lease lease;

    /** Whether the cluster could not be asked, so that the result may be kept near for a short while. */
    final boolean offline;

    /** The callers on this instance that wait for the result. */
    Flights.@Nullable Flight flight;

    /** The transaction whose commit the result waits for. */
    @Nullable
    TransactionBuffer transaction;

    private Ticket(Tiers tiers, Key key, @Nullable Lease lease, boolean offline) {
        this.key = key;
        this.stamp = tiers.near.stamp(key);
        this.issuedAt = tiers.engine.clock.nanos();
        this.lease = lease;
        this.offline = offline;
    }

    static Ticket leased(Tiers tiers, Key key, Lease lease) {
        Ticket ticket = new Ticket(tiers, key, lease, false);
        tiers.engine.leases.keep(lease, ticket);
        return ticket;
    }

    static Ticket offline(Tiers tiers, Key key) {
        return new Ticket(tiers, key, null, true);
    }

    /** Returns a ticket whose result goes to its caller alone. */
    static Ticket unstored(Tiers tiers, Key key) {
        return new Ticket(tiers, key, null, false);
    }

    boolean stores() {
        return lease != null || offline;
    }
}
