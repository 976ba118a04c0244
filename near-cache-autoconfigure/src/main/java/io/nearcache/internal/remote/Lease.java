package io.nearcache.internal.remote;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.nearcache.internal.codec.key.Key;
import java.util.Objects;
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

    private volatile byte[] bytes;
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

    Envelope envelope() {
        return Objects.requireNonNull(Envelope.decode(bytes));
    }

    /** Returns the number that makes its bytes unique. */
    public long token() {
        return envelope().token;
    }

    /** Tells whether its bytes are a value, which stays if the lease is only given up. */
    public boolean isValue() {
        return envelope().kind == Envelope.Kind.VALUE;
    }

    byte[] bytes() {
        return bytes;
    }

    /** Sends a value to take its place. The reply tells whether the lease still held. */
    Reply beginEnd(byte[] value, Deadline deadline) {
        locked(deadline, () -> ended = true);
        // No renewal changes these any more.
        byte[] other = unconfirmed;
        Reply reply = map.beginReplace(key, bytes, value, deadline);
        return () -> reply.await() || (other != null && map.replace(key, other, value, deadline));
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

    /** Takes the lease away, and tells whether it still held. */
    boolean remove(Deadline deadline) {
        return locked(deadline, () -> {
            ended = true;
            return map.removeIfSame(key, bytes, deadline)
                    || (unconfirmed != null && map.removeIfSame(key, unconfirmed, deadline));
        });
    }

    private boolean swap(byte[] next, Deadline deadline) {
        return map.replace(key, bytes, next, deadline)
                || (unconfirmed != null && map.replace(key, unconfirmed, next, deadline));
    }

    private boolean locked(Deadline deadline, BooleanSupplier calls) {
        boolean interrupted = Thread.interrupted();
        try {
            if (!lock.tryLock(deadline.remainingNanos(), NANOSECONDS)) {
                throw new UnavailableException("an earlier call for the lease has no answer yet");
            }
        } catch (InterruptedException e) {
            interrupted = true;
            throw new UnavailableException("interrupted");
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
        try {
            return calls.getAsBoolean();
        } finally {
            lock.unlock();
        }
    }
}
