package io.nearcache.internal.remote.entry;

import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.remote.link.UnavailableException;
import org.jspecify.annotations.Nullable;

/** What a map had for a key. */
public sealed interface Lookup {

    /**
     * A value.
     *
     * @param span its times as this instance is to apply them
     * @param asLease the right to replace this very entry
     */
    record Found(Value value, Lifespan span, Lease asLease) implements Lookup {

        /** Returns the number that tells this entry from others of its key, and stays when it is prolonged. */
        public long token() {
            return asLease.envelope().token;
        }
    }

    /**
     * The right to store a value.
     *
     * @param current the value that stays readable meanwhile, if this is a refresh
     */
    record Leased(Lease lease, @Nullable Found current) implements Lookup {}

    /**
     * No value, and no lease: none was asked for, or somebody else is about to store one.
     *
     * @param holder tells one such load or put from the next
     */
    record Nothing(long holder) implements Lookup {}

    /** The cluster did not say. */
    record Unanswered(UnavailableException cause) implements Lookup {}
}
