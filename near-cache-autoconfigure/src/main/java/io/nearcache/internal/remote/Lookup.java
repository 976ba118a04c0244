package io.nearcache.internal.remote;

import io.nearcache.internal.codec.Value;

/** What a map had for a key. */
public sealed interface Lookup {

    /**
     * A live value.
     *
     * @param expiresAt the time since the epoch, in milliseconds, until which this instance may use it
     * @param asLease the right to replace this very entry
     */
    record Found(Value value, long expiresAt, Lease asLease) implements Lookup {}

    /** No value, and the right to store one. */
    record Leased(Lease lease) implements Lookup {}

    /** No value, and no lease: none was asked for, or somebody else is about to store one. */
    record Nothing() implements Lookup {}
}
