package io.nearcache.internal.remote;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.nearcache.internal.codec.Key;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The right to store a value for as long as the map holds these bytes. Every write of the key ends it. */
public final class Lease {

    final SharedEntries entries;
    final Key key;
    final Envelope.Kind kind;

    /** Whether this instance put the bytes there, and so should take them away if it stores nothing. */
    final boolean ours;

    volatile long renewedAt = System.nanoTime();

    private final RemoteMap map;

    /** Keeps a renewal, which changes the bytes, apart from the fill. It guards the fields below. */
    private final ReentrantLock lock = new ReentrantLock();

    private byte[] bytes;
    private boolean ended;

    /** The bytes of a renewal that got no answer, which the map may hold instead. */
    private byte @Nullable [] unconfirmed;

    Lease(SharedEntries entries, RemoteMap map, Key key, Envelope.Kind kind, byte[] bytes, boolean ours) {
        this.entries = entries;
        this.map = map;
        this.key = key;
        this.kind = kind;
        this.bytes = bytes;
        this.ours = ours;
    }

    /** Swaps a value in, and tells whether the lease still held. */
    boolean end(byte[] value, Deadline deadline) {
        return locked(deadline, () -> {
            ended = true;
            return swap(value, deadline);
        });
    }

    /** Sends the value of a put. A put's lease is never renewed or shared, so this needs no lock. */
    Reply beginEnd(byte[] value, Deadline deadline) {
        return map.beginReplace(key, bytes, value, deadline);
    }

    /** Swaps a later lease in, and tells whether this one still held. */
    boolean renew(byte[] later, long lifeMillis, Deadline deadline) {
        return locked(deadline, () -> {
            // One unanswered renewal is sent again as it was, so that the map holds one of just two leases.
            byte[] next = unconfirmed != null ? unconfirmed : later;
            unconfirmed = next;
            if (ended || !swap(next, deadline)) {
                return false;
            }
            bytes = next;
            unconfirmed = null;
            map.setLifetime(key, lifeMillis, deadline);
            return true;
        });
    }

    void remove(Deadline deadline) {
        locked(deadline, () -> {
            ended = true;
            map.removeIfSame(key, bytes, deadline);
            return true;
        });
    }

    private boolean swap(byte[] next, Deadline deadline) {
        return map.replace(key, bytes, next, deadline)
                || (unconfirmed != null && map.replace(key, unconfirmed, next, deadline));
    }

    private boolean locked(Deadline deadline, BooleanSupplier calls) {
        try {
            if (!lock.tryLock() && !lock.tryLock(deadline.remainingNanos(), NANOSECONDS)) {
                throw new UnavailableException("an earlier call for the lease has no answer yet");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new UnavailableException("interrupted");
        }
        try {
            return calls.getAsBoolean();
        } finally {
            lock.unlock();
        }
    }
}
