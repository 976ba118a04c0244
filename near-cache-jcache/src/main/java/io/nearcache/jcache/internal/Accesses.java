package io.nearcache.jcache.internal;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.Map;

/**
 * Moves the expiry of entries that are read. A call for each near hit would undo the near tier, so an expiry is left alone
 * while it would move on by only a small part of the new life. An entry can thus expire that much early, but never late.
 */
final class Accesses {

    private static final int PARTS_OF_A_LIFE = 16;
    private static final int MIN_KNOWN = 10_000;

    private final AtomicPath path;
    private final SlotStore store;
    private final Expiries expiries;
    private final ExpiryWatch watch;

    /** The expiry that each recently read key was last seen to have. */
    private final Map<Object, Long> known;

    Accesses(AtomicPath path, SlotStore store, Expiries expiries, ExpiryWatch watch, int maxKeys) {
        this.path = path;
        this.store = store;
        this.expiries = expiries;
        this.watch = watch;
        this.known = Caffeine.newBuilder()
                .maximumSize(Math.max(MIN_KNOWN, maxKeys))
                .executor(Runnable::run)
                .<Object, Long>build()
                .asMap();
    }

    /** Follows a hit on a near copy. */
    void ofCopy(Address<?> address) {
        long now = path.now();
        long wanted = expiries.afterAccess(now);
        if (wanted == Expiries.UNCHANGED) {
            return;
        }
        Long present = known.get(nameOf(address));
        if (present == null || !isCloseEnough(present, wanted, now)) {
            try {
                move(address, store.read(address), wanted, now);
            } catch (UnavailableException e) {
                // The entry keeps the expiry that it has.
            }
        }
    }

    /** Follows a read of the cluster. If the entry has changed since, the access belonged to a value that has gone. */
    void of(Address<?> address, Slot slot) {
        long now = path.now();
        long wanted = expiries.afterAccess(now);
        try {
            if (wanted != Expiries.UNCHANGED) {
                move(address, slot, wanted, now);
            }
        } catch (UnavailableException e) {
            // The entry keeps the expiry that it has.
        }
    }

    /** Follows a write, after which the expiry is another. */
    void forget(Address<?> address) {
        if (!expiries.ignoresAccess()) {
            known.remove(nameOf(address));
        }
    }

    private void move(Address<?> address, Slot slot, long wanted, long now) {
        if (!slot.isLive()) {
            return;
        }
        if (isCloseEnough(slot.expiresAt(), wanted, now)) {
            known.put(nameOf(address), slot.expiresAt());
        } else if (moveIfReadable(slot, wanted)) {
            known.put(nameOf(address), wanted);
            watch.expect(address.entry(), wanted);
        }
    }

    private static boolean moveIfReadable(Slot slot, long wanted) {
        try {
            return slot.setExpiry(wanted);
        } catch (UnreadableException e) {
            return false;
        }
    }

    private static boolean isCloseEnough(long present, long wanted, long now) {
        return wanted == AtomicPath.NEVER
                ? present == wanted
                : present <= wanted && wanted - present <= (wanted - now) / PARTS_OF_A_LIFE;
    }

    private static Object nameOf(Address<?> address) {
        return address.inBucket() ? address.key() : address.entry();
    }
}
