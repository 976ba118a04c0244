package io.nearcache.internal.cache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.coherence.Slot;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lookup.Found;
import io.nearcache.internal.remote.RemoteMap;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.UnavailableException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.support.SimpleValueWrapper;

/** The two tiers of one cache, and the steps between them that its read and write paths are made of. */
final class Tiers {

    private static final long FOREVER_NANOS = Deadline.FOREVER.toNanos();

    final String name;
    final NearCacheSettings settings;
    final Engine engine;
    final NearStore near;
    final SharedEntries remote;
    final Counters counters;
    final Encoder encoder;
    final Flights flights = new Flights();
    final Set<TransactionBuffer> openTransactions = ConcurrentHashMap.newKeySet();

    private final long timeToLiveNanos;

    Tiers(String name, NearCacheSettings settings, Engine engine, RemoteMap map) {
        this.name = name;
        this.settings = settings;
        this.engine = engine;
        this.near = engine.stores.create(settings);
        this.counters = new Counters(near);
        this.encoder = new Encoder(name, engine, counters);
        this.remote = new SharedEntries(
                map,
                new SharedEntries.Services(
                        engine.settings, engine.link, engine.leases, engine.lifetimes, engine.values, engine.clock),
                settings.remoteTimeToLive(),
                encoder::unreadable);
        this.timeToLiveNanos = settings.timeToLive().isZero() ? FOREVER_NANOS : Deadline.nanos(settings.timeToLive());
    }

    Slot slot(@Nullable Key key) {
        return new Slot(name, key);
    }

    @Nullable
    ValueWrapper nearCopy(Key key) {
        long now = engine.clock.nanos();
        return near.get(key, now, isTrusted(now));
    }

    boolean hasNearCopy(Key key) {
        long now = engine.clock.nanos();
        return near.contains(key, now, isTrusted(now));
    }

    /** Returns a value for one more caller, shared or copied as the in-memory format says. */
    ValueWrapper handOut(Value value) {
        InMemoryFormat format = settings.inMemoryFormat();
        boolean shared = format == InMemoryFormat.OBJECT || (format == InMemoryFormat.AUTO && value.immutable());
        return new SimpleValueWrapper(shared ? value.object() : engine.values.copy(value.payload()));
    }

    /**
     * Returns the stamp for a remote call, once this instance's own writes of the key have landed. A write that is queued
     * later voids the stamp, because it is queued first and drops the near copy second.
     */
    long stampForRemoteCall(Key key, Deadline deadline) {
        while (true) {
            long stamp = near.stamp(key);
            if (!hasPendingWrite(key)) {
                return stamp;
            }
            if (!engine.coherence.outbox().awaitDelivery(slot(key), deadline)) {
                throw new UnavailableException("a write of the key is pending");
            }
        }
    }

    boolean hasPendingWrite(Key key) {
        return engine.coherence.outbox().isPending(slot(key), null);
    }

    /** Keeps a copy of a shared entry, for no longer than the entry lives, and tells whether it did. */
    boolean keepNear(Key key, long stamp, Value value, long sharedExpiresAt) {
        if (!settings.cacheLocalEntries() && engine.cluster.owns(key)) {
            return false;
        }
        long now = engine.clock.nanos();
        // Less the millisecond that the wall clock may have cut off.
        long lifeNanos = MILLISECONDS.toNanos(sharedExpiresAt - engine.clock.millis() - 1);
        return near.install(key, stamp, value, now, now + Math.min(lifeNanos, timeToLiveNanos), false);
    }

    /** Keeps what was loaded without the cluster. Any write that it could have missed came after its load began. */
    void keepProvisionally(Ticket ticket, Value value, long sharedExpiresAt) {
        long now = engine.clock.nanos();
        long lifeNanos = Math.min(
                Deadline.nanos(engine.settings.maxStaleness()) - (now - ticket.issuedAt),
                Math.min(timeToLiveNanos, MILLISECONDS.toNanos(sharedExpiresAt - engine.clock.millis())));
        if (lifeNanos > 0 && !hasNearCopy(ticket.key)) {
            near.install(ticket.key, ticket.stamp, value, now, now + lifeNanos, true);
        }
    }

    /** Reads keys in one call and keeps what it finds. Keys with a pending write are left out. */
    Map<Key, Fetched> fetchAll(Collection<Key> keys, Deadline deadline) {
        Map<Key, Long> stamps = new HashMap<>();
        for (Key key : keys) {
            long stamp = near.stamp(key);
            if (!hasPendingWrite(key)) {
                stamps.put(key, stamp);
            }
        }
        Map<Key, Found> found = stamps.isEmpty() ? Map.of() : remote.readAll(stamps.keySet(), deadline);
        Map<Key, Fetched> fetched = new HashMap<>();
        stamps.forEach((key, stamp) -> {
            Found entry = found.get(key);
            if (entry != null) {
                fetched.put(key, new Fetched(entry.value(), keepNear(key, stamp, entry.value(), entry.expiresAt())));
            }
        });
        return fetched;
    }

    /** Makes this instance forget a key, or all keys: its near copy, and the result of any load under way. */
    void forget(@Nullable Key key) {
        if (key == null) {
            near.clear();
        } else {
            near.invalidate(key);
        }
        abortLoads(key);
    }

    /** Keeps the loads that began before a write from serving anybody who asks after it. */
    void abortLoads(@Nullable Key key) {
        flights.abort(key);
        if (!openTransactions.isEmpty()) {
            openTransactions.forEach(transaction -> transaction.forgetLoad(key));
        }
    }

    /** Tells whether a write after this moment would have aborted a load by now, or is still within the bound. */
    boolean isFreshEnough(long loadStartedAt, long now) {
        return engine.coherence.trust().isFresh(now)
                || now - loadStartedAt < Deadline.nanos(engine.settings.maxStaleness());
    }

    private boolean isTrusted(long now) {
        return !settings.invalidateOnChange() || engine.coherence.trust().allowsHits(now);
    }

    record Fetched(Value value, boolean keptNear) {}
}
