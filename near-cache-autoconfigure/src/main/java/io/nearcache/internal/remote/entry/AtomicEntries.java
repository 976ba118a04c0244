package io.nearcache.internal.remote.entry;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.nearcache.NearCacheSettings;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.entry.Envelope.Kind;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Control;
import io.nearcache.internal.remote.map.Lifetimes;
import io.nearcache.internal.remote.map.RemoteMap;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Compare-and-set on the entries of one cache. A token makes the bytes of each entry unique, so a call that lands late or
 * twice changes nothing that its caller had not seen. Absence has no bytes, so a reader that may want to create an entry
 * leaves a lease. Nobody waits for that lease: to everybody it means "no value", and the first to swap it wins.
 */
public final class AtomicEntries {

    /** The expiry of an entry that has none. */
    public static final long NEVER = RemoteMap.UNLIMITED;

    private static final long LEASE_MILLIS = Duration.ofMinutes(30).toMillis();

    /** The server keeps an expired entry for this long, so that its expiry can still be reported with its value. */
    private static final long GRACE_MILLIS = Duration.ofSeconds(10).toMillis();

    private static final byte[] NO_PAYLOAD = {};
    private static final AtomicLong tokens = new AtomicLong(new SecureRandom().nextLong());

    private final RemoteMap map;
    private final Lifetimes lifetimes;
    private final Clock clock;
    private final Supplier<Object> members;
    private final Supplier<Control> control;
    private final long limitMillis;
    private final String version;

    /**
     * Takes the map of a cache.
     *
     * @param members returns the cluster's members
     */
    public AtomicEntries(
            RemoteMap map,
            Lifetimes lifetimes,
            Clock clock,
            Supplier<Object> members,
            NearCacheSettings settings,
            Supplier<Control> control) {
        this.control = control;
        Duration limit = settings.configuredRemoteTimeToLive();
        this.version = Objects.requireNonNullElse(settings.version(), "");
        this.map = map;
        this.lifetimes = lifetimes;
        this.clock = clock;
        this.members = members;
        this.limitMillis = limit.isZero() ? NEVER : Math.max(1, NANOSECONDS.toMillis(Deadline.nanos(limit)));
    }

    public long now() {
        return clock.millis();
    }

    public EntryState read(Key key, Deadline deadline) {
        return stateOf(key, map.get(key, deadline), false);
    }

    public List<EntryState> readAll(Collection<Key> keys, Deadline deadline) {
        Map<Key, Object> stored = map.getAll(keys, deadline);
        return keys.stream().map(key -> stateOf(key, stored.get(key), false)).toList();
    }

    /** Returns a state from which an entry can also be created. */
    public EntryState readOrLease(Key key, Deadline deadline) {
        byte[] lease = newLease(Kind.PRIVATE_LEASE);
        while (true) {
            Object stored = map.putIfAbsent(key, lease, LEASE_MILLIS, deadline);
            if (stored == null || isSame(stored, lease)) {
                return stateOf(key, lease, true);
            }
            if (stored instanceof byte[]) {
                return stateOf(key, stored, false);
            }
            map.beginDelete(key, deadline).await();
        }
    }

    /** Does the same for a loader, which must not rely on another's private lease: a retried call could revive that. */
    public EntryState readOrLeaseToLoad(Key key, Deadline deadline) {
        while (true) {
            EntryState state = readOrLease(key, deadline);
            Envelope other = state.ownLease ? null : Envelope.decode(state.stored);
            if (other == null || other.kind == Kind.VALUE || other.kind == Kind.SHARED_LEASE) {
                return state;
            }
            byte[] lease = newLease(Kind.SHARED_LEASE);
            if (map.replace(key, bytesOf(state), lease, deadline)) {
                return stateOf(key, lease, true);
            }
        }
    }

    /** Returns the payload of a live or expired value. */
    public byte[] payloadOf(EntryState state) {
        return Objects.requireNonNull(state.value).payload;
    }

    /** Stores a value, and tells whether the state still held. */
    public boolean replace(EntryState state, byte[] payload, long expiresAt, Deadline deadline) {
        return store(state, Lifespan.until(expiresAt).by(Author.ANY_VERSION, now()), payload, deadline);
    }

    /** Gives a value another expiry, and tells whether the state still held. */
    public boolean setExpiry(EntryState state, long expiresAt, Deadline deadline) {
        Envelope value = Objects.requireNonNull(state.value);
        return limited(value.writtenAt, expiresAt) == state.expiresAt()
                || store(state, value.span.endingAt(expiresAt), value.payload, deadline);
    }

    /** Removes whatever was read, and tells whether the state still held. */
    public boolean remove(EntryState state, Deadline deadline) {
        if (!(state.stored instanceof byte[] bytes)) {
            // A backup may still hold what its primary has dropped for room. A lease takes the place of that.
            EntryState leased = readOrLease(state.key, deadline);
            return !leased.isLive() && remove(leased, deadline);
        }
        Object before = members.get();
        return map.removeIfSame(state.key, bytes, deadline) || lostUnlessInDoubt(before);
    }

    /** Takes away the lease that a read left, if it did. */
    public void release(EntryState state, Deadline deadline) {
        if (state.ownLease) {
            map.removeIfSame(state.key, bytesOf(state), deadline);
        }
    }

    /** Makes sure that no change from this state can land any more. A value stays, under another token. */
    public void fence(EntryState state, Deadline deadline) {
        Envelope value = state.value;
        if (value != null) {
            store(state, value.span, value.payload, deadline);
        } else {
            remove(state, deadline);
        }
    }

    /** Returns all that the map holds, which is fetched a page at a time. */
    public Iterator<EntryState> scan(Function<byte[], Key> keys) {
        return map.pages((key, stored) -> stateOf(keys.apply(key), stored, false));
    }

    private boolean store(EntryState state, Lifespan span, byte[] payload, Deadline deadline) {
        long expiresAt = limited(span.writtenAt(), span.expiresAt());
        byte[] next = Envelope.encode(
                Kind.VALUE, span.writtenAt(), span.endingAt(expiresAt), tokens.incrementAndGet(), payload);
        Object before = members.get();
        boolean stored = map.replace(state.key, bytesOf(state), next, deadline)
                || isSame(map.get(state.key, deadline), next)
                || lostUnlessInDoubt(before);
        // The lifetime of the value before may still be on its way, and must not be the last word.
        if (stored && (expiresAt != NEVER || (state.value != null && state.expiresAt() != NEVER))) {
            long lifeMillis = Math.min(Math.max(0, expiresAt - now()), Deadline.FOREVER.toMillis());
            lifetimes.set(map, state.key, lifeMillis + GRACE_MILLIS, deadline);
        }
        return stored;
    }

    /** Hazelcast sends a call again when its member has gone, and the second is refused if the first had landed. */
    private boolean lostUnlessInDoubt(Object membersBefore) {
        if (!membersBefore.equals(members.get())) {
            throw new UnavailableException("the cluster changed during a write, which may or may not have been made");
        }
        return false;
    }

    private EntryState stateOf(Key key, @Nullable Object stored, boolean ownLease) {
        Envelope envelope = Envelope.decode(stored);
        return envelope != null
                        && envelope.kind == Kind.VALUE
                        && envelope.payload.length > 0
                        && envelope.span.author().suits(version)
                ? new EntryState(key, stored, envelope, false, limited(envelope.writtenAt, envelope.expiresAt), now())
                : new EntryState(key, stored, null, ownLease, NEVER, now());
    }

    private long limited(long writtenAt, long expiresAt) {
        return control.get()
                .limit(writtenAt, limitMillis == NEVER ? expiresAt : Math.min(expiresAt, writtenAt + limitMillis));
    }

    private byte[] newLease(Kind kind) {
        long now = now();
        return Envelope.encode(kind, now, now + LEASE_MILLIS, tokens.incrementAndGet(), NO_PAYLOAD);
    }

    private static byte[] bytesOf(EntryState state) {
        return (byte[]) Objects.requireNonNull(state.stored);
    }

    private static boolean isSame(@Nullable Object stored, byte[] bytes) {
        return stored instanceof byte[] present && Arrays.equals(present, bytes);
    }
}
