package io.nearcache.internal.cache;

import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.coherence.Outbox;
import io.nearcache.internal.coherence.Slot;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.Lookup.Found;
import io.nearcache.internal.remote.Lookup.Leased;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import io.nearcache.internal.remote.UnavailableException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Puts, evicts and clears. Each changes the map, drops this instance's copy, and then tells the log. One that cannot be
 * waited for goes to the outbox, so none throws for a fault of the cluster. A key of {@code null} stands for all keys.
 */
final class WritePath {

    private static final long RETRY_PAUSE_NANOS = 200_000;

    private final Tiers tiers;
    private final Outbox outbox;

    WritePath(Tiers tiers) {
        this.tiers = tiers;
        this.outbox = tiers.engine.coherence.outbox();
    }

    void evict(@Nullable Key key, Deadline deadline) {
        write(key, null, deadline, () -> {
            remove(key, deadline);
            return Reply.of(true);
        });
    }

    /** Evicts, and tells whether there is known to have been a value. */
    boolean evictIfPresent(@Nullable Key key, Deadline deadline) {
        return write(key, null, deadline, () -> {
            if (key == null) {
                boolean present = !tiers.remote.isEmpty(deadline);
                remove(null, deadline);
                return Reply.of(present);
            }
            boolean present = tiers.remote.remove(key, deadline);
            tiers.forget(key);
            return Reply.of(present);
        });
    }

    void put(Key key, Value value, Deadline deadline) {
        tiers.counters.puts.increment();
        Put put = new Put(key, value, deadline);
        write(key, put, deadline, () -> put.begin(deadline));
    }

    /** Returns the value that was there, or stores this one. Without the cluster it can only evict. */
    @Nullable
    Value putIfAbsent(Key key, Value value, Deadline deadline) {
        try {
            while (true) {
                long stamp = tiers.stampForRemoteCall(key, deadline);
                Lookup lookup = tiers.remote.lookUp(key, Purpose.PUT_IF_ABSENT, deadline);
                if (lookup instanceof Found found) {
                    tiers.keepNear(key, stamp, found.value(), found.expiresAt());
                    return found.value();
                }
                if (lookup instanceof Leased leased
                        && store(key, leased.lease(), value, null, deadline).await()) {
                    tiers.counters.puts.increment();
                    break;
                }
                // Another put is between its two calls.
                LockSupport.parkNanos(RETRY_PAUSE_NANOS);
            }
        } catch (UnavailableException e) {
            tiers.counters.invalidationsSent.increment();
            queue(key, null);
            return null;
        }
        announce(key, deadline);
        return null;
    }

    /** Tells the other instances of a change that the map has seen. */
    void announce(Key key, Deadline deadline) {
        write(key, null, deadline, () -> Reply.of(true));
    }

    void remove(@Nullable Key key, Deadline deadline) {
        if (key == null) {
            tiers.remote.clear(deadline);
        } else {
            tiers.remote.delete(key, deadline);
        }
        tiers.forget(key);
    }

    /** Returns the change's reply, or false if it had to be queued. The change returns once the old value is gone. */
    private boolean write(@Nullable Key key, @Nullable Put put, Deadline deadline, Supplier<Reply> change) {
        tiers.counters.invalidationsSent.increment();
        Slot slot = tiers.slot(key);
        if (EventLoops.isCurrentThread()) {
            queue(key, put);
            return false;
        }
        // An earlier write that is still queued must not land after this one.
        if (!outbox.awaitDelivery(slot, deadline)) {
            queue(key, null);
            return false;
        }
        try {
            Reply reply = change.get();
            tiers.engine.coherence.announce(slot, deadline);
            return reply.await();
        } catch (UnavailableException e) {
            // It may yet land, or not. A removal after it is right either way.
            queue(key, null);
            return false;
        }
    }

    private void queue(@Nullable Key key, @Nullable Put put) {
        outbox.add(tiers.slot(key), put, () -> tiers.forget(key));
    }

    /** Finishes a put whose lease has already taken the old value's place, unless another write has come since. */
    private Reply store(Key key, Lease lease, Value value, @Nullable Put self, Deadline deadline) {
        tiers.forget(key);
        long stamp = tiers.near.stamp(key);
        boolean keep = tiers.settings.localUpdatePolicy() == LocalUpdatePolicy.CACHE_ON_UPDATE
                && !outbox.isPending(tiers.slot(key), self);
        long expiresAt = tiers.remote.expiryFromNow(Deadline.FOREVER);
        Reply reply = tiers.remote.finishPut(lease, value, expiresAt, deadline);
        return () -> {
            boolean stored = reply.await();
            if (stored && keep) {
                tiers.keepNear(key, stamp, value, expiresAt);
            }
            return stored;
        };
    }

    private final class Put implements Outbox.Put {

        private final Key key;
        private final Value value;
        private final Deadline deadline;

        Put(Key key, Value value, Deadline deadline) {
            this.key = key;
            this.value = value;
            this.deadline = deadline;
        }

        @Override
        public Deadline deadline() {
            return deadline;
        }

        @Override
        public void apply(Deadline callDeadline) {
            begin(callDeadline).await();
        }

        Reply begin(Deadline callDeadline) {
            return store(key, tiers.remote.beginPut(key, callDeadline), value, this, callDeadline);
        }
    }
}
