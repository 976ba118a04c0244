package io.nearcache.internal.engine;

import io.micrometer.observation.Observation;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.codec.UncacheableException;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.entry.AtomicEntries;
import io.nearcache.internal.remote.entry.EntryState;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Wanted;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Spliterators;
import java.util.UUID;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * Reads and conditional writes for a front end whose callers rely on the answers. Unlike the rest of the engine, it makes
 * every caller wait, takes only shared keys, sets no limit of its own on an entry's life, and throws
 * {@link UnavailableException} where the rest would carry on without the cluster.
 */
public final class AtomicPath {

    /** The expiry of an entry that has none. */
    public static final long NEVER = AtomicEntries.NEVER;

    private static final String LOCKS = "nearcache:lock";
    private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

    private final AtomicEntries entries;
    private final MapWrites writes;
    private final Workers workers;
    private final SharedTier shared;
    private final NearTier near;
    private final KeyCodec keys;
    private final Values values;
    private final Encoder encoder;
    private final Counters counters;
    private final boolean allowPartialValues;
    private final boolean keepsOwnPuts;

    public AtomicPath(NearCacheSettings settings, AtomicEntries entries, Fills cache, Values values, Workers workers) {
        this.entries = entries;
        this.writes = cache.writes();
        this.workers = workers;
        this.shared = cache.shared();
        this.near = cache.near();
        this.keys = cache.store().keys();
        this.values = values;
        this.encoder = cache.encoder();
        this.counters = cache.counters();
        this.allowPartialValues = settings.allowPartialValues();
        this.keepsOwnPuts = settings.localUpdatePolicy() == LocalUpdatePolicy.CACHE_ON_UPDATE;
    }

    /** Returns the time by which entries expire, in milliseconds since the epoch. */
    public long now() {
        return entries.now();
    }

    /** Returns the form of a key, or throws {@link UncacheableException}. */
    public Key encodeKey(Object key) {
        requireNoTenant();
        return keys.encode(key);
    }

    /** Returns a value for an entry that {@link #keyOf} can tell the key of, or throws {@link UncacheableException}. */
    public Value encode(Object key, Key encoded, Object value) {
        Value plain = values.encode(value, allowPartialValues);
        // Whether an application's own class can be rebuilt from a key's bytes depends on what the reader has met.
        boolean rebuildable = encoded.direct() != null && key.getClass().getClassLoader() == null;
        return rebuildable && !(key instanceof Enum) ? plain : values.withKey(plain, key);
    }

    /** Returns a copy of a key or value that has been stored. */
    public Object copyOf(Object object) {
        return Objects.requireNonNull(
                values.copy(values.encode(object, allowPartialValues).payload()));
    }

    /** Lets entries hold a class that this instance has not written. */
    public void allow(String className) {
        values.allow(className);
    }

    /** Returns a new instance of a live or expired value, or throws {@link UnreadableException}. */
    public Value valueOf(EntryState state) {
        return values.decode(entries.payloadOf(state));
    }

    /** Returns a value's key, if it has one that can be rebuilt, or throws {@link UnreadableException}. */
    public @Nullable Object keyOf(EntryState state) {
        Object stored = values.decodeKey(entries.payloadOf(state));
        return stored != null ? stored : state.key().direct();
    }

    public @Nullable Hit nearHit(Key key) {
        Hit hit = near.hit(key);
        if (hit != null) {
            counters.diagnosis.usageOf(null).nearHits.increment();
            near.sample(key);
            near.noteRead(key, hit, ReadSet.current());
        }
        return hit;
    }

    /** Reads keys past the near tier in one call, counts them, and keeps a near copy of each value. */
    public List<Fetched> fetch(Collection<Key> wanted) {
        Deadline deadline = shared.deadline();
        Map<Key, Long> stamps = new HashMap<>();
        List<EntryState> states;
        Observation observation = counters.diagnosis.observeRead(List.copyOf(wanted));
        try {
            requireNotBypassed();
            boolean heard = writes.log().hear(deadline);
            for (Key key : wanted) {
                awaitOwnWrites(key, deadline);
                if (heard && writes.log().awaitWrites(key, true, deadline)) {
                    stamps.put(key, near.stamp(key, null));
                }
            }
            states = wanted.size() == 1
                    ? List.of(entries.read(wanted.iterator().next(), deadline))
                    : entries.readAll(wanted, deadline);
            observation.lowCardinalityKeyValue("result", states.stream().allMatch(EntryState::isLive) ? "hit" : "miss");
        } catch (UnavailableException e) {
            observation.lowCardinalityKeyValue("result", "unanswered");
            wanted.forEach(
                    key -> counters.diagnosis.count(near.isBypassed() ? MissReason.BYPASSED : MissReason.NO_CLUSTER));
            throw e;
        } finally {
            observation.stop();
        }
        List<Fetched> fetched = new ArrayList<>(states.size());
        for (EntryState state : states) {
            Long stamp = stamps.get(state.key());
            Value value = stamp == null ? null : keep(state, stamp);
            near.noteRead(
                    state.key(),
                    value == null ? null : near.hitOf(value.object(), state.spanOfCopy(), null),
                    ReadSet.current());
            if (value == null) {
                counters.diagnosis.count(state.isExpired() ? MissReason.EXPIRED : near.whyMissing(state.key()));
            } else {
                counters.diagnosis.usageOf(null).remoteHits.increment();
            }
            near.sample(state.key());
            fetched.add(new Fetched(state, value == null ? null : value.object()));
        }
        return fetched;
    }

    /** Reads an entry, which can then be replaced or removed, but not created. */
    public EntryState read(Key key) {
        return entries.read(key, awaitOwnWrites(key, shared.deadline()));
    }

    /** Reads an entry, which can then also be created. Unless it is changed, it has to be {@linkplain #release released}. */
    public EntryState readToWrite(Key key) {
        return entries.readOrLease(key, awaitOwnWrites(key, shared.deadline()));
    }

    /** Does the same before a load, whose result is then refused if any write of the key came meanwhile. */
    public EntryState readToLoad(Key key) {
        return entries.readOrLeaseToLoad(key, awaitOwnWrites(key, shared.deadline()));
    }

    /** Never throws: a lease that stays holds nobody up. */
    public void release(EntryState state) {
        try {
            entries.release(state, shared.deadline());
        } catch (UnavailableException e) {
            // It is left to expire.
        }
    }

    /** Stores a value, and tells whether the entry was still as it had been read. */
    public boolean replace(EntryState state, Value value, long expiresAt) {
        if (!swap(state, true, deadline -> entries.replace(state, value.payload(), expiresAt, deadline))) {
            return false;
        }
        counters.puts.increment();
        counters.diagnosis.held(state.key(), value.payload().length, expiresAt);
        if (keepsOwnPuts) {
            copyNear(state.key());
        }
        return true;
    }

    /** Moves a value's expiry, and tells whether the entry was still as it had been read. */
    public boolean setExpiry(EntryState state, long expiresAt) {
        // A near copy that ends too early is only fetched again.
        boolean shortens = expiresAt < state.expiresAt();
        return swap(state, shortens, deadline -> entries.setExpiry(state, expiresAt, deadline));
    }

    /** Removes an entry, and tells whether it was still as it had been read. */
    public boolean remove(EntryState state) {
        return swap(state, true, deadline -> entries.remove(state, deadline));
    }

    /** Returns the entries, and the leases, in pages that are fetched as they are needed. */
    public Iterator<EntryState> scan() {
        requireNoTenant();
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(scanAllTenants(), 0), false)
                .filter(state -> state.key().scope() == null)
                .iterator();
    }

    Iterator<EntryState> scanAllTenants() {
        if (!writes.log().awaitOwnWrites(new Change.Clear(), shared.deadline())) {
            throw new UnavailableException("earlier writes have yet to be delivered");
        }
        return entries.scan(keys::decode);
    }

    /**
     * Takes a key's lock in the cluster, and returns what gives it back, or {@code null} if somebody else has it. A lock is an
     * exclusive lease under a key of its own. It can be lost early, so no write may rely on it alone.
     */
    public @Nullable Runnable tryLock(Key key) {
        Key lock = keys.encode(new Object[] {LOCKS, UUID.nameUUIDFromBytes(key.bytes())});
        if (!(shared.lookUp(lock, Wanted.EXCLUSIVE_LEASE, shared.deadline()) instanceof Lookup.Leased leased)) {
            return null;
        }
        Runnable unlock = () -> shared.release(leased.lease(), true);
        shared.keep(leased.lease(), unlock);
        return unlock;
    }

    /** Its entries have no tags, so a tenant's could not be ended. And its callers rely on the answers, so it cannot just miss. */
    private void requireNoTenant() {
        if (encoder.scopes().current() != null) {
            throw new IllegalStateException(
                    "JCache's API does not keep tenants apart, so a tenant's thread cannot use it for cache "
                            + encoder.printableName() + ". Use Spring's Cache or the annotations, or set scoped: false"
                            + " for this cache if all tenants may share its entries");
        }
    }

    private boolean swap(EntryState state, boolean endsCopies, Predicate<Deadline> call) {
        BooleanSupplier made = () -> call.test(shared.deadline());
        return endsCopies
                ? new Write(writes).swap(List.of(state.key()), made, confirm -> fence(state, confirm))
                : made.getAsBoolean();
    }

    /** Settles a write that got no answer. A removal would take away a value that others may have been told is stored. */
    @SuppressWarnings("FutureReturnValueIgnored") // The task cannot fail.
    private void fence(EntryState state, Runnable confirm) {
        Runnable attempt = () -> {
            try {
                entries.fence(state, shared.deadline());
                confirm.run();
            } catch (UnavailableException e) {
                fence(state, confirm);
            }
        };
        try {
            workers.after(RETRY_PAUSE.toNanos(), () -> {
                if (!shared.isUp() || !workers.offload(attempt)) {
                    fence(state, confirm);
                }
            });
        } catch (RejectedExecutionException closed) {
            // The other instances adopt it.
        }
    }

    /** The value is read back, since a stamp from before the write would not survive it. */
    private void copyNear(Key key) {
        try {
            long stamp = near.stamp(key, null);
            keep(read(key), stamp);
        } catch (UnavailableException e) {
            // The write stands, and the next read fetches it.
        }
    }

    private @Nullable Value keep(EntryState state, long stamp) {
        if (!state.isLive()) {
            return null;
        }
        try {
            Value value = valueOf(state);
            near.keep(state.key(), stamp, value, state.spanOfCopy(), null, Expectation.ANY);
            return value;
        } catch (UnreadableException e) {
            encoder.unreadable(e);
            return null;
        }
    }

    private void requireNotBypassed() {
        if (near.isBypassed()) {
            throw new UnavailableException("the cache is bypassed");
        }
    }

    private Deadline awaitOwnWrites(Key key, Deadline deadline) {
        if (!shared.awaitOwnWrites(key, deadline)) {
            throw new UnavailableException("an earlier write of the key has yet to be delivered");
        }
        return deadline;
    }

    /** An entry, and its value if that is live and readable. */
    public record Fetched(EntryState state, @Nullable Object value) {}
}
