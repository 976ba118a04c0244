package io.nearcache.internal.spring;

import io.nearcache.StrictWriteException;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.ScopeTags;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.change.Uncommitted;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.engine.Write;
import io.nearcache.internal.near.Hit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

/** One engine as the current thread sees it: through its transaction and its persistence context, which give a result its start. */
final class CacheAccess {

    private final Engine engine;
    private final Scopes scopes;
    private final boolean tracks;
    private final Transactions transactions;
    private final Refreshes refreshes;
    private final Supplier<MissedGets> missedGets = SingletonSupplier.of(MissedGets::new)::obtain;

    /** The buffers of this cache that are open on any thread. */
    private final AtomicInteger open = new AtomicInteger();

    CacheAccess(Engine engine, Scopes scopes, Transactions transactions, Refreshes refreshes) {
        this.scopes = scopes;
        this.engine = engine;
        this.tracks = engine.settings().trackReads();
        this.transactions = transactions;
        this.refreshes = refreshes;
    }

    Engine engine() {
        return engine;
    }

    /** Returns whose keys the cache has or, if those are tags, whose tags. */
    Scopes scopes() {
        return scopes;
    }

    /** Returns the evicts of a key for each tenant whose data a call may have changed. */
    ChangeSet toEvict(Object key, Scopes.@Nullable Call call) {
        if (!scopes.isOn() || (engine.holdsTags() && !Terms.isTag((String) key))) {
            return engine.toEvict(key);
        }
        // The caches that all tenants share have the tag as it is.
        ChangeSet changes = engine.holdsTags() ? engine.toEvict(key) : new ChangeSet();
        for (String tenant : (call != null ? call : scopes.ofCall()).tenants()) {
            changes.addAll(
                    Scopes.UNKNOWN.equals(tenant)
                            ? ChangeSet.of(new Change.Clear())
                            : engine.toEvict(
                                    engine.holdsTags()
                                            ? ScopeTags.of(tenant, (String) key)
                                            : scopes.keyOf(tenant, key)));
        }
        return changes;
    }

    ChangeSet toEvictAll(Collection<?> keys, Scopes.@Nullable Call call) {
        ChangeSet changes = new ChangeSet();
        keys.forEach(key -> changes.addAll(toEvict(key, call)));
        return changes;
    }

    /** Returns the put of a call, which only evicts if the value may be another tenant's. */
    ChangeSet toPut(Object key, @Nullable Object value, Scopes.@Nullable Call call) {
        String owner = !scopes.isOn() ? null : call != null ? call.owner() : scopes.current();
        return Scopes.UNKNOWN.equals(owner) ? toEvict(key, call) : engine.toPut(scopes.keyOf(owner, key), value);
    }

    Transactions transactions() {
        return transactions;
    }

    Refreshes refreshes() {
        return refreshes;
    }

    /** The hit path. It returns {@code null} for all that needs the key's bytes, or a look at the transaction. */
    @Nullable
    Hit nearHit(Object key, Expectation expectation) {
        Buffers transaction =
                tracks || open.get() > 0 || Buffers.evictingTags.get() > 0 ? transactions.current() : null;
        boolean mayDiffer = transaction != null
                && (transaction.existing(engine) != null
                        || transaction.hasEvictedTags()
                        || (tracks && transaction.mayHaveChanged()));
        return mayDiffer || (tracks && Uncommitted.exist()) ? null : engine.nearHit(key, expectation);
    }

    /** Tells whether a method would lose a transaction or a persistence context on another thread. */
    boolean isBoundToThread() {
        return transactions.current() != null || Uncommitted.exist() || PersistenceContexts.start(null) != null;
    }

    /** Tells whether this thread has changed what a value depends on. An entity that it has not flushed may be any row. */
    boolean isEvictedInTransaction(Hit hit) {
        if (!hit.isTagged()) {
            return false;
        }
        Buffers transaction = transactions.current();
        return Uncommitted.endAny(hit.tags())
                || (transaction != null
                        && (transaction.hasEvictedAny(hit.tags())
                                || (tracks
                                        && transaction.mayHaveChanged()
                                        && !hit.tags().isEmpty()
                                        && PersistenceContexts.hasUnsavedChanges())));
    }

    /** A get by hand, which a put may follow. */
    @Nullable
    Hit get(Object key) {
        Load load = begin(key, Purpose.READ, Expectation.ANY);
        if (load.hit() == null) {
            missedGets.get().add(load.key(), startOfContext(transactions.current(), System.nanoTime()));
            noteRead(load.key());
        }
        return load.hit();
    }

    /** Tells the work that this thread is in that it has learnt something of a key. */
    void noteRead(Key key) {
        Optional.ofNullable(ReadSet.current()).ifPresent(reads -> engine.noteRead(key, null, reads));
    }

    Load begin(Object key, Purpose purpose, Expectation expectation) {
        Key encoded = engine.encode(key);
        Buffers transaction = transactions.current();
        Load own = answer(transaction, encoded, expectation);
        if (own != null) {
            return own;
        }
        // A transaction fills only at its commit, and may hold locks that a loader needs. So it neither leads nor
        // waits.
        AtomicBoolean alone = new AtomicBoolean();
        if (purpose == Purpose.EXCLUSIVE_LOAD) {
            transactions.join(joined -> alone.set(joined.mayHaveChanged()));
        }
        return adopt(List.of(engine.begin(encoded, alone.get() ? Purpose.LOAD : purpose, expectation)), purpose)
                .get(0);
    }

    List<Load> beginAll(List<Object> keys, List<Expectation> expectations) {
        List<Key> encoded = keys.stream().map(engine::encode).toList();
        Map<Key, Expectation> expected = new HashMap<>();
        IntStream.range(0, keys.size()).forEach(i -> expected.put(encoded.get(i), expectations.get(i)));
        Buffers transaction = transactions.current();
        Map<Key, Load> own = new HashMap<>();
        expected.forEach(
                (key, expectation) -> own.computeIfAbsent(key, unused -> answer(transaction, key, expectation)));
        Iterator<Load> others = adopt(
                        engine.beginAll(
                                encoded.stream()
                                        .filter(key -> !own.containsKey(key))
                                        .toList(),
                                expected::get),
                        Purpose.LOAD)
                .iterator();
        return encoded.stream()
                .map(key -> own.containsKey(key) ? own.get(key) : others.next())
                .toList();
    }

    /**
     * Makes changes now, or else with the commit of this thread's transaction.
     *
     * @param planned gives the write that they belong to outside a transaction
     * @param errorHandler decides about a strict write that fails at the commit
     */
    void write(ChangeSet changes, Supplier<Write> planned, @Nullable Consumer<StrictWriteException> errorHandler) {
        missedGets.get().apply(changes);
        boolean deferred = transactions.join(transaction -> {
            changes.replacePuts(put -> transaction.isForeignTo(engine, put.key())
                    ? put.asRemoval()
                    : put.since(transaction.beganAt).since(startOfContext(transaction, put.madeAt())));
            TransactionBuffer buffer = transaction.of(engine, open);
            if (errorHandler != null) {
                buffer.reportFailuresTo(errorHandler);
            }
            transaction.add(buffer, changes);
        });
        if (!deferred) {
            // No commit follows that would save what the persistence context holds.
            boolean unsaved = changes.toList().stream()
                            .anyMatch(change -> change instanceof Change.Put put && put.basis() != null)
                    && PersistenceContexts.hasUnsavedChanges();
            planned.get().make(unsaved ? changes.replacePuts(Change::asRemoval) : changes);
        }
    }

    /** Makes removals now, and again at the commit, since others can refill a key with the old row until then. */
    boolean removeAtOnce(ChangeSet removals) {
        missedGets.get().apply(removals);
        AtomicBoolean buffered = new AtomicBoolean();
        boolean repeated =
                transactions.join(transaction -> buffered.set(transaction.add(transaction.of(engine, open), removals)));
        return engine.remove(removals, repeated) || buffered.get();
    }

    /** Returns when this thread's persistence context began, or the given time if it holds nothing. */
    static long startOfContext(@Nullable Buffers transaction, long otherwise) {
        return Objects.requireNonNullElse(
                PersistenceContexts.start(transaction == null ? null : transaction.beganAt), otherwise);
    }

    private @Nullable Load answer(@Nullable Buffers transaction, Key key, Expectation expectation) {
        TransactionBuffer buffer = transaction == null ? null : transaction.existing(engine);
        Load own = buffer == null ? null : buffer.answer(key, expectation);
        Hit hit = own == null ? null : own.hit();
        if (hit != null && isEvictedInTransaction(hit)) {
            return engine.beginUnrelated(key, null, expectation);
        }
        if (own != null && hit == null && tracks) {
            own.buildsOn(System.nanoTime(), SessionReads.inherit());
        }
        return own;
    }

    /** Returns the loads to go on with. The results of misses count from their start, and may wait for a commit. */
    private List<Load> adopt(List<Load> loads, Purpose purpose) {
        boolean loading = purpose != Purpose.READ && loads.stream().anyMatch(load -> load.hit() == null);
        boolean unsaved = loading && PersistenceContexts.hasUnsavedChanges();
        Buffers current = loading && scopes.isOn() ? transactions.current() : null;
        List<Load> adopted = new ArrayList<>(loads);
        List<Load> misses = new ArrayList<>();
        adopted.replaceAll(load -> {
            Hit found = load.hit() != null ? load.hit() : load.current();
            boolean unfit = unsaved || (current != null && current.isForeignTo(engine, load.key()));
            if ((found != null && isEvictedInTransaction(found)) || (unfit && load.hit() == null)) {
                load.abandon();
                return engine.beginUnrelated(load.key(), null, Expectation.ANY);
            }
            if (loading && load.hit() == null) {
                misses.add(load);
            }
            return load;
        });
        if (!misses.isEmpty() && !transactions.join(transaction -> giveStart(misses, transaction))) {
            giveStart(misses, null);
        }
        return adopted;
    }

    private void giveStart(List<Load> misses, @Nullable Buffers transaction) {
        long context = startOfContext(transaction, System.nanoTime());
        ReadSet inherited = tracks ? SessionReads.inherit() : null;
        for (Load load : misses) {
            load.buildsOn(context, inherited);
            if (transaction != null && transaction.readsSnapshot) {
                load.buildsOn(transaction.beganAt, null);
            }
            if (transaction != null && transaction.mayHaveChanged()) {
                transaction.of(engine, open).adopt(load);
            }
        }
    }
}
