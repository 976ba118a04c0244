package io.nearcache.internal.remote.entry;

import io.nearcache.internal.remote.entry.Envelope.Kind;

/** The lease that a miss is to leave. */
public enum Wanted {
    NO_LEASE(Kind.VALUE),
    PLAIN_LEASE(Kind.PRIVATE_LEASE),
    EXCLUSIVE_LEASE(Kind.EXCLUSIVE_LEASE),
    WRITE_LEASE(Kind.WRITE_LEASE),
    /** For a put: any value that is there serves as the lease, and stays readable. */
    REPLACEMENT(Kind.PRIVATE_LEASE);

    final Kind lease;

    Wanted(Kind lease) {
        this.lease = lease;
    }
}
