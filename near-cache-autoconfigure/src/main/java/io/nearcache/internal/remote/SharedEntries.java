package io.nearcache.internal.remote;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.codec.Values;
import io.nearcache.internal.remote.Envelope.Kind;
import io.nearcache.internal.remote.Lookup.Found;
import io.nearcache.internal.remote.Lookup.Leased;
import io.nearcache.internal.remote.Lookup.Nothing;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The remote tier of one cache, and the lease protocol that guards it.
 *
 * <p>A value gets into the map in one way: {@code replace(key, lease, value)}. The lease was put there before the value
 * was loaded, and every write removes or overwrites it. So a value that was loaded before a write cannot be stored after
 * it, however late its call arrives, and no writer ever waits for a loader.
 */
public final class SharedEntries {

    /** Spring never says that a plain loader has given up, so its lease must outlast any method without renewal. */
    private static final long PLAIN_LEASE_MILLIS = Duration.ofMinutes(30).toMillis();

    /** A larger value could come so long after its log record that other instances would miss meanwhile. */
    private static final int MAX_BYTES_BESIDE_THE_LOG = 16 * 1024;

    private static final int MAX_TAKEOVERS = 5;
    private static final byte[] NO_PAYLOAD = {};
    private static final AtomicLong tokens = new AtomicLong(new SecureRandom().nextLong());

    private final RemoteMap map;
    private final Services services;
    private final long timeToLiveMillis;
    private final Consumer<UnreadableException> onUnreadable;

    public SharedEntries(
            RemoteMap map, Services services, Duration timeToLive, Consumer<UnreadableException> onUnreadable) {
        this.map = map;
        this.services = services;
        this.timeToLiveMillis = timeToLive.isZero() ? RemoteMap.UNLIMITED : millis(timeToLive);
        this.onUnreadable = onUnreadable;
    }

    /** Returns the value of a key or else, in the same round trip, the lease that the purpose calls for. */
    public Lookup lookUp(Key key, Purpose purpose, Deadline deadline) {
        if (purpose == Purpose.READ) {
            Object stored = map.get(key, deadline);
            Found found = stored == null ? null : open(key, stored, Envelope.decode(stored));
            return found != null ? found : new Nothing();
        }
        byte[] ours = newLease(purpose.lease);
        for (int i = 0; i < MAX_TAKEOVERS; i++) {
            Object stored = map.putIfAbsent(key, ours, leaseMillis(purpose.lease), deadline);
            // Hazelcast retries calls, so we may find our own lease.
            if (stored == null || (stored instanceof byte[] bytes && Arrays.equals(bytes, ours))) {
                return new Leased(new Lease(this, map, key, purpose.lease, ours, true));
            }
            Envelope envelope = Envelope.decode(stored);
            Found found = open(key, stored, envelope);
            Lookup lookup = found != null ? found : contend(key, purpose, ours, stored, envelope, deadline);
            if (lookup != null) {
                return lookup;
            }
        }
        return new Nothing();
    }

    /** Returns the live values among these keys, in one call. */
    public Map<Key, Found> readAll(Collection<Key> keys, Deadline deadline) {
        Map<Key, Found> found = new HashMap<>();
        map.getAll(keys, deadline)
                .forEach((key, stored) ->
                        found.compute(key, (unused, none) -> open(key, stored, Envelope.decode(stored))));
        return found;
    }

    /** Overwrites whatever is there with a lease. Were it the value, a call that landed late could undo a newer write. */
    public Lease beginPut(Key key, Deadline deadline) {
        byte[] lease = newLease(Kind.WRITE_LEASE);
        map.set(key, lease, leaseMillis(Kind.WRITE_LEASE), deadline);
        return new Lease(this, map, key, Kind.WRITE_LEASE, lease, true);
    }

    /** Ends a lease by storing a value until a time from {@link #expiryFromNow}, and tells whether it still held. */
    public boolean fill(Lease lease, Value value, long expiresAt, Deadline deadline) {
        boolean stored = lease.end(newValue(value, expiresAt), deadline);
        services.keeper.forget(lease);
        return scheduleExpiry(stored, lease.key, expiresAt, deadline);
    }

    /** Does the same for a put, which can tell the log meanwhile: its lease has already taken the old value away. */
    public Reply finishPut(Lease lease, Value value, long expiresAt, Deadline deadline) {
        Reply replaced = lease.beginEnd(newValue(value, expiresAt), deadline);
        Reply stored = () -> scheduleExpiry(replaced.await(), lease.key, expiresAt, deadline);
        return value.payload().length <= MAX_BYTES_BESIDE_THE_LOG ? stored : Reply.of(stored.await());
    }

    /** Stores a value with no lease, which is safe only for a key that never has another one. */
    public void putConstant(Key key, Value value, long expiresAt, Deadline deadline) {
        map.set(key, newValue(value, expiresAt), lifeLeft(expiresAt), deadline);
    }

    /** Returns when an entry that is written now expires, if it may live no longer than this. */
    public long expiryFromNow(Duration lifetime) {
        long millis = lifetime.compareTo(Deadline.FOREVER) < 0 ? millis(lifetime) : RemoteMap.UNLIMITED;
        return plus(services.clock.millis(), Math.min(millis, timeToLiveMillis));
    }

    public void delete(Key key, Deadline deadline) {
        map.delete(key, deadline);
    }

    /** Deletes an entry, and tells whether it was a live value. */
    public boolean remove(Key key, Deadline deadline) {
        return isLiveValue(Envelope.decode(map.remove(key, deadline)));
    }

    public void clear(Deadline deadline) {
        map.clear(deadline);
    }

    public boolean isEmpty(Deadline deadline) {
        return map.isEmpty(deadline);
    }

    /** Shows the visitor, until it returns false, the key of each live value that was written at or after a time. */
    public void scanKeys(long writtenSince, Predicate<byte[]> visitor) {
        map.scan((key, stored) -> {
            Envelope envelope = Envelope.decode(stored);
            return envelope == null || !isLiveValue(envelope) || envelope.writtenAt < writtenSince || visitor.test(key);
        });
    }

    /**
     * Tells whether the map contradicts a near copy: it has no entry, or a readable value with another payload. A lease or
     * an unreadable entry proves nothing, since an instance with other classes or times may have taken the entry over.
     */
    public boolean contradicts(Key key, Predicate<byte[]> isSamePayload, Deadline deadline) {
        Object stored = map.get(key, deadline);
        Envelope envelope = Envelope.decode(stored);
        if (envelope == null || !isLiveValue(envelope) || isSamePayload.test(envelope.payload)) {
            return stored == null;
        }
        try {
            services.values.decode(envelope.payload);
            return true;
        } catch (UnreadableException e) {
            return false;
        }
    }

    void renew(Lease lease) {
        Deadline deadline = services.link.deadline();
        if (!lease.renew(newLease(lease.kind), leaseMillis(lease.kind), deadline)) {
            services.keeper.forget(lease);
        }
    }

    /** Deals with an entry that is no usable value. Returns {@code null} if it has changed meanwhile. */
    private @Nullable Lookup contend(
            Key key, Purpose purpose, byte[] ours, Object stored, @Nullable Envelope envelope, Deadline deadline) {
        if (!(stored instanceof byte[] theirs)) {
            map.delete(key, deadline);
            return null;
        }
        long lifeLeft = envelope == null ? 0 : envelope.expiresAt - services.clock.millis();
        if (envelope != null && lifeLeft > 0) {
            if (envelope.kind == Kind.WRITE_LEASE
                    || (envelope.kind == Kind.EXCLUSIVE_LEASE && purpose != Purpose.PUT_IF_ABSENT)) {
                return new Nothing();
            }
            if (envelope.kind == Kind.SHARED_LEASE && purpose == Purpose.LOAD && lifeLeft > PLAIN_LEASE_MILLIS / 2) {
                return new Leased(new Lease(this, map, key, Kind.SHARED_LEASE, theirs, false));
            }
        }
        // Replaced, never removed: a removal would drop the near copies of instances that can still use the entry.
        Kind kind = purpose == Purpose.LOAD ? Kind.SHARED_LEASE : purpose.lease;
        byte[] successor = kind == purpose.lease ? ours : newLease(kind);
        if (!map.replace(key, theirs, successor, deadline)) {
            return null;
        }
        map.setLifetime(key, leaseMillis(kind), deadline);
        return new Leased(new Lease(this, map, key, kind, successor, true));
    }

    private @Nullable Found open(Key key, Object stored, @Nullable Envelope envelope) {
        try {
            if (envelope == null) {
                throw new UnreadableException("it is damaged, foreign, or of a newer format", null);
            }
            if (!isLiveValue(envelope)) {
                return null;
            }
            Lease asLease = new Lease(this, map, key, Kind.VALUE, (byte[]) stored, false);
            return new Found(services.values.decode(envelope.payload), expiryOf(envelope), asLease);
        } catch (UnreadableException e) {
            onUnreadable.accept(e);
            return null;
        }
    }

    private boolean isLiveValue(@Nullable Envelope envelope) {
        return envelope != null && envelope.kind == Kind.VALUE && expiryOf(envelope) > services.clock.millis();
    }

    private long expiryOf(Envelope value) {
        return Math.min(value.expiresAt, plus(value.writtenAt, timeToLiveMillis));
    }

    /** The server's expiry only reclaims memory: readers go by the envelope. */
    private boolean scheduleExpiry(boolean stored, Key key, long expiresAt, Deadline deadline) {
        if (stored && expiresAt != RemoteMap.UNLIMITED) {
            // By the time that it is set, the key may hold a loader's lease, which it must not cut short.
            services.lifetimes.set(
                    map, key, Math.max(lifeLeft(expiresAt), leaseMillis(Kind.EXCLUSIVE_LEASE)), deadline);
        }
        return stored;
    }

    private long lifeLeft(long expiresAt) {
        return expiresAt == RemoteMap.UNLIMITED ? expiresAt : Math.max(0, expiresAt - services.clock.millis());
    }

    private byte[] newValue(Value value, long expiresAt) {
        long now = services.clock.millis();
        return Envelope.encode(Kind.VALUE, now, expiresAt, tokens.incrementAndGet(), value.payload());
    }

    private byte[] newLease(Kind kind) {
        long now = services.clock.millis();
        return Envelope.encode(kind, now, now + leaseMillis(kind), tokens.incrementAndGet(), NO_PAYLOAD);
    }

    private long leaseMillis(Kind kind) {
        return switch (kind) {
            case EXCLUSIVE_LEASE -> millis(services.settings.leaseTime());
            case WRITE_LEASE -> millis(services.settings.remoteTimeout());
            default -> PLAIN_LEASE_MILLIS;
        };
    }

    private static long millis(Duration time) {
        return Math.max(1, NANOSECONDS.toMillis(Deadline.nanos(time)));
    }

    private static long plus(long time, long lifeMillis) {
        return lifeMillis == RemoteMap.UNLIMITED ? RemoteMap.UNLIMITED : time + lifeMillis;
    }

    /** Why a key is looked up, which decides the lease that a miss leaves. */
    public enum Purpose {
        READ(Kind.VALUE),
        LOAD(Kind.PRIVATE_LEASE),
        EXCLUSIVE_LOAD(Kind.EXCLUSIVE_LEASE),
        PUT_IF_ABSENT(Kind.WRITE_LEASE);

        private final Kind lease;

        Purpose(Kind lease) {
            this.lease = lease;
        }
    }

    /** What the remote tiers of all caches share. */
    public record Services(
            NearCacheManagerSettings settings,
            Link link,
            LeaseKeeper keeper,
            Lifetimes lifetimes,
            Values values,
            Clock clock) {}
}
