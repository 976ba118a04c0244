package io.nearcache.internal.cache;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.cache.Lookups.Caller;
import io.nearcache.internal.cache.Outcome.Hit;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.KeyCodec;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.coherence.Trust;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.SimpleValueWrapper;

/** Spring's {@code Cache} over the two tiers. It holds the hit path, and hands all else to the class that owns it. */
final class TieredCache implements NearCache {

    final Tiers tiers;

    private final String mapName;
    private final ReadPath reads;
    private final WritePath writes;
    private final Transactions transactions;
    private final Lookups lookups;
    private final Loads loads;
    private final Claims claims;

    // What a hit needs, one load away.
    private final NearStore near;
    private final Clock clock;
    private final Trust trust;
    private final LongAdder nearHits;
    private final boolean alwaysTrusted;

    TieredCache(Tiers tiers, WritePath writes, String mapName) {
        this.tiers = tiers;
        this.mapName = mapName;
        this.reads = new ReadPath(tiers);
        this.writes = writes;
        this.transactions = Transactions.of(tiers, reads, writes);
        this.lookups = new Lookups(tiers, reads, transactions);
        this.loads = new Loads(reads);
        this.claims = new Claims(tiers, lookups, reads, writes);
        this.near = tiers.near;
        this.clock = tiers.engine.clock;
        this.trust = tiers.engine.coherence.trust();
        this.nearHits = tiers.counters.nearHits;
        this.alwaysTrusted = !tiers.settings.invalidateOnChange();
    }

    /** The hit path. It returns {@code null} for all that needs the key's bytes, or a look at the transaction. */
    @Nullable
    ValueWrapper nearHit(Object key) {
        if (!KeyCodec.mayBeDirect(key) || (transactions.open > 0 && transactions.existing() != null)) {
            return null;
        }
        long now = clock.nanos();
        ValueWrapper hit = near.getDirect(key, now, alwaysTrusted || trust.allowsHits(now));
        if (hit != null) {
            nearHits.increment();
        }
        return hit;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        ValueWrapper hit = nearHit(key);
        return hit != null ? hit : lookUp(key, Purpose.READ, ticket -> {});
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        Object value = valueOf(get(key));
        if (value != null && type != null && !type.isInstance(value)) {
            throw new IllegalStateException("Cached value is not of required type [" + type.getName() + "], but of ["
                    + value.getClass().getName() + "]");
        }
        return cast(value);
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        ValueWrapper hit = nearHit(key);
        return hit != null ? cast(hit.get()) : lookUpOrLoad(key, loader);
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        return retrieve(key, Purpose.READ, Caller.API, ticket -> {});
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return retrieve(key, Caller.API, loader);
    }

    @SuppressWarnings("unchecked") // The caller knows what its cache holds.
    <T> CompletableFuture<T> retrieve(Object key, Caller caller, Supplier<CompletableFuture<T>> loader) {
        ValueWrapper hit = nearHit(key);
        if (hit != null) {
            return (CompletableFuture<T>) CompletableFuture.completedFuture(hit.get());
        }
        Key encoded = tiers.encoder.key(key);
        return encoded == null
                ? loader.get()
                : (CompletableFuture<T>)
                        loads.loadLater(lookups.later(encoded, Purpose.EXCLUSIVE_LOAD, caller), loader);
    }

    @Override
    public <K, V extends @Nullable Object> Map<K, V> getAll(
            Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, ? extends V>> bulkLoader) {
        return new BulkRead(tiers, lookups, reads).getAll(keys, bulkLoader);
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        Key encoded = tiers.encoder.key(key);
        if (encoded == null) {
            return;
        }
        Value bytes = null;
        try {
            bytes = tiers.encoder.argument(value);
        } finally {
            // Whatever keeps the new value out, the old one must go.
            write(encoded, bytes);
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        Key encoded = tiers.encoder.key(key);
        if (encoded == null) {
            return null;
        }
        if (EventLoops.isCurrentThread()) {
            throw new IllegalStateException("putIfAbsent needs an answer from the cluster, which would block this "
                    + "event loop. Call it on Schedulers.boundedElastic(), or use retrieve(key, loader)");
        }
        Value bytes = tiers.encoder.argument(value);
        TransactionBuffer transaction = transactions.join();
        if (bytes != null && transaction == null) {
            Value present = writes.putIfAbsent(encoded, bytes, deadline());
            return present != null ? new SimpleValueWrapper(present.object()) : null;
        }
        ValueWrapper present = get(key);
        if (present == null && bytes != null) {
            write(encoded, bytes);
        }
        return present;
    }

    @Override
    public void evict(Object key) {
        Key encoded = tiers.encoder.key(key);
        if (encoded != null) {
            write(encoded, null);
        }
    }

    @Override
    public boolean evictIfPresent(Object key) {
        Key encoded = tiers.encoder.key(key);
        return encoded != null && evictAtOnce(encoded);
    }

    @Override
    public void clear() {
        write(null, null);
    }

    @Override
    public boolean invalidate() {
        return evictAtOnce(null);
    }

    @Override
    public boolean hasNearCopy(Object key) {
        Key encoded = tiers.encoder.key(key);
        return encoded != null && tiers.hasNearCopy(encoded);
    }

    @Override
    public void dropNearCopies() {
        near.clear();
    }

    @Override
    public String getName() {
        return tiers.name;
    }

    @Override
    public String getMapName() {
        return mapName;
    }

    @Override
    public Object getNativeCache() {
        return claims;
    }

    @Override
    public NearCacheSettings getSettings() {
        return tiers.settings;
    }

    @Override
    public NearCacheStatistics getStatistics() {
        return tiers.counters;
    }

    /** Returns the hit, or passes on the ticket of the miss. */
    @Nullable
    ValueWrapper lookUp(Object key, Purpose purpose, Consumer<Ticket> onMiss) {
        Key encoded = tiers.encoder.key(key);
        return encoded == null ? null : hitOf(lookups.now(encoded, purpose), onMiss);
    }

    /** Returns the future hit, or passes on the ticket of the miss. A miss that is certain already has no future. */
    @Nullable
    CompletableFuture<?> retrieve(Object key, Purpose purpose, Caller caller, Consumer<Ticket> onMiss) {
        ValueWrapper hit = nearHit(key);
        if (hit != null) {
            return CompletableFuture.completedFuture(hit);
        }
        Key encoded = tiers.encoder.key(key);
        if (encoded == null) {
            return null;
        }
        CompletableFuture<@Nullable ValueWrapper> answer =
                lookups.later(encoded, purpose, caller).thenApply(outcome -> hitOf(outcome, onMiss));
        return answer.isDone() && answer.join() == null ? null : answer;
    }

    void fill(Ticket ticket, @Nullable Object result) {
        reads.complete(ticket, result);
    }

    private <T> @Nullable T lookUpOrLoad(Object key, Callable<T> loader) {
        Key encoded = tiers.encoder.key(key);
        Outcome outcome = encoded == null ? null : lookups.now(encoded, Purpose.EXCLUSIVE_LOAD);
        if (outcome instanceof Hit hit) {
            return cast(hit.wrapper().get());
        }
        try {
            return outcome instanceof Ticket ticket ? loads.load(ticket, loader) : loader.call();
        } catch (Exception e) {
            throw new ValueRetrievalException(key, loader, e);
        }
    }

    /** Puts a value or, with none, evicts a key or, with none, clears: now, or at the commit. */
    private void write(@Nullable Key key, @Nullable Value value) {
        TransactionBuffer transaction = transactions.join();
        if (key != null && value != null) {
            if (transaction != null) {
                transaction.put(key, value);
            } else {
                writes.put(key, value, deadline());
            }
        } else if (transaction != null) {
            transaction.evict(key);
        } else {
            writes.evict(key, deadline());
        }
    }

    private boolean evictAtOnce(@Nullable Key key) {
        TransactionBuffer transaction = transactions.join();
        boolean buffered = key != null && transaction != null && transaction.valueOf(key) != null;
        // And again at the commit, since others can refill the key with the old row until then.
        if (transaction != null) {
            transaction.evict(key);
        }
        return writes.evictIfPresent(key, deadline()) || buffered;
    }

    private Deadline deadline() {
        return tiers.engine.link.deadline();
    }

    private static @Nullable ValueWrapper hitOf(Outcome outcome, Consumer<Ticket> onMiss) {
        if (outcome instanceof Hit hit) {
            return hit.wrapper();
        }
        onMiss.accept((Ticket) outcome);
        return null;
    }

    private static @Nullable Object valueOf(@Nullable ValueWrapper wrapper) {
        return wrapper == null ? null : wrapper.get();
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The caller knows what its cache holds.
    private static <T> @Nullable T cast(@Nullable Object value) {
        return (T) value;
    }
}
