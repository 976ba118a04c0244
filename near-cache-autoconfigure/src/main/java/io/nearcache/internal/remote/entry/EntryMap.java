package io.nearcache.internal.remote.entry;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.map.Lifetimes;
import io.nearcache.internal.remote.map.RemoteMap;

/** The map of one cache, with what makes its envelopes and sets their lifetimes. */
record EntryMap(RemoteMap map, Envelopes envelopes, Lifetimes lifetimes) {

    /** Follows a call that may have stored a value, and returns whether it did. The server's expiry only reclaims memory. */
    boolean scheduleExpiry(boolean stored, Key key, Lifespan span, Deadline deadline) {
        if (stored && span.keptUntil() != Lifespan.NEVER) {
            lifetimes.set(map, key, envelopes.serverMillis(span), deadline);
        }
        return stored;
    }
}
