package io.nearcache.internal.engine;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.SharedEntries.Wanted;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Lets instances take turns at a key. A lock is an exclusive lease under a key of its own, so the entry stays readable, and a
 * dead holder loses it within the lease time. It can be lost early too, so no write may rely on it alone.
 */
final class KeyLocks {

    private static final String NAMESPACE = "nearcache:lock";

    private final SharedTier shared;
    private final KeyCodec keys;

    KeyLocks(SharedTier shared, KeyCodec keys) {
        this.shared = shared;
        this.keys = keys;
    }

    @Nullable
    Runnable tryLock(Key key) {
        Key lock = keys.encode(new Object[] {NAMESPACE, UUID.nameUUIDFromBytes(key.bytes())});
        if (!(shared.lookUp(lock, Wanted.EXCLUSIVE_LEASE, shared.deadline()) instanceof Lookup.Leased leased)) {
            return null;
        }
        Lease lease = leased.lease();
        Runnable unlock = () -> shared.release(lease, true);
        shared.keep(lease, unlock);
        return unlock;
    }
}
