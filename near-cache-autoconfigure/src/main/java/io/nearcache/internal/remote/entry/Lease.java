package io.nearcache.internal.remote.entry;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The right to store a value for as long as the map holds these bytes. Every write of the key ends it. */
public final class Lease {

    final Key key;
    final Envelope.Kind kind;

    /** Whether this instance put the bytes there, and so should take them away if it stores nothing. */
    final boolean ours;

    volatile long renewedAt = System.nanoTime();

    private final EntryMap entries;
    private final RemoteMap map;

    /** Keeps a renewal, which changes the bytes, apart from the fill. It guards the fields below. */
    private final ReentrantLock lock = new ReentrantLock();

    private volatile byte[] bytes;
    private boolean ended;

    /** The bytes of a renewal that got no answer, which the map may hold instead. */
    private byte @Nullable [] unconfirmed;

    Lease(EntryMap entries, Key key, Envelope.Kind kind, byte[] bytes, boolean ours) {
        this.entries = entries;
        this.map = entries.map();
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

    /** Ends it without a new value. One that has claimed a value leaves that. */
    void release(Deadline deadline) {
        Envelope present = envelope();
        if (present.kind == Envelope.Kind.VALUE) {
            entries.scheduleExpiry(
                    beginEnd(entries.envelopes().released(present), deadline).await(), key, present.span, deadline);
        } else {
            remove(deadline);
        }
    }

    /** Makes an exclusive lease last for another lease time, and tells whether it still held. */
    boolean renew(Deadline deadline) {
        Envelope present = envelope();
        Envelopes envelopes = entries.envelopes();
        long lifeMillis = present.kind == Envelope.Kind.VALUE
                ? envelopes.serverMillis(present.span)
                : envelopes.leaseMillis(kind);
        byte[] later = envelopes.renewed(present);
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
