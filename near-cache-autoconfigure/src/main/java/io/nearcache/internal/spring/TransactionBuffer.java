package io.nearcache.internal.spring;

import io.nearcache.StrictWriteException;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Write;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one transaction has done to one cache. The transaction sees it at once, and everybody else after the commit. An
 * asynchronous method may finish on another thread, hence the monitor; no remote call is made under it.
 */
final class TransactionBuffer {

    // A batch job may load and write any number of rows in one transaction.
    private static final int MAX_LOADS = 10_000;
    private static final int MAX_CHANGES = 100_000;
    private static final int MAX_LONE_RECORDS = 5;
    private static final long MAX_BYTES =
            Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 32);

    private final Engine engine;
    private final AtomicInteger open;
    private final Write write;
    private final AtomicInteger loneRecords = new AtomicInteger();

    // Guarded by this.
    private final ChangeSet changes = new ChangeSet();

    /** The last load of each key since its last change. What it loads after its own eviction is for the transaction alone. */
    private final Map<Key, Load> loads = new LinkedHashMap<>();

    /** The keys and values that were taken in since the last clear, whether or not they are still held. */
    private long bytes;

    /** Whether the write of one key may reach the load of another. */
    private boolean loadsEquivalents;

    /** Whether a flush may change the objects that it has put. */
    private boolean flushes;

    private @Nullable Boolean committed;

    /** Decides about a strict write that fails: that of the last annotated write, which may let the change go ahead. */
    private volatile @Nullable Consumer<StrictWriteException> errorHandler;

    TransactionBuffer(Engine engine, AtomicInteger open) {
        this.engine = engine;
        this.open = open;
        this.write = engine.newWrite();
        open.incrementAndGet();
    }

    /** Returns the load of a key that the transaction must not read from the tiers. */
    @Nullable
    Load answer(Key key, Expectation expectation) {
        Optional<Change.Put> own;
        synchronized (this) {
            own = valueOf(key);
            if (own.isEmpty() && changes.lastOf(key) == null) {
                return null;
            }
        }
        Load load = engine.beginUnrelated(key, own.orElse(null), expectation);
        if (own.isEmpty()) {
            adopt(load);
        }
        return load;
    }

    /** Takes on a load, whose result then waits for the commit. */
    synchronized void adopt(Load load) {
        load.offerTo(this::keep);
        if (loads.containsKey(load.key())
                || (loads.size() < MAX_LOADS && takeRoom(load.key().bytes()))) {
            loadsEquivalents |= !load.key().equivalents().isEmpty();
            abandon(loads.put(load.key(), load));
        }
    }

    /** Adds changes, and tells whether one of them took away a value that the transaction saw. */
    synchronized boolean add(ChangeSet more) {
        boolean hadValue = false;
        for (Change change : more.toList()) {
            hadValue |=
                    change instanceof Change.OfKey ofKey && valueOf(ofKey.key()).isPresent();
            flushes = flushes || (change instanceof Change.Put && PersistenceContexts.any());
            forgetLoads(change);
            hold(change instanceof Change.Put put && !takeRoom(put.value().payload()) ? put.asRemoval() : change);
        }
        return hadValue;
    }

    /** Returns the values that its commit would store. */
    synchronized List<Change.Put> values() {
        Stream<Key> put = changes.toList().stream()
                .filter(Change.Put.class::isInstance)
                .map(change -> ((Change.Put) change).key());
        return Stream.concat(put, loads.keySet().stream())
                .distinct()
                .flatMap(key -> valueOf(key).stream())
                .toList();
    }

    void reportFailuresTo(Consumer<StrictWriteException> handler) {
        errorHandler = handler;
    }

    synchronized boolean endsAny(List<String> names) {
        return changes.endsAny(engine.name(), names);
    }

    /** Tells the other instances what the commit is about to change. */
    void announce() {
        ChangeSet planned;
        synchronized (this) {
            // The values are taken again after the flush. What their callers have done to them since is in no database.
            changes.replacePuts(put -> !flushes || isUnchanged(put) ? put : put.asRemoval());
            planned = new ChangeSet().addAll(changes);
        }
        if (!planned.isEmpty()) {
            write.plan(planned, true);
        }
    }

    /** Tells them of changes at once, and waits. Past a few such round trips, it says that any key may change. */
    void announceAlone(ChangeSet more) {
        int count = EventLoops.isCurrentThread() ? 0 : loneRecords.incrementAndGet();
        if (count == MAX_LONE_RECORDS + 1 && !engine.isStrict()) {
            write.plan(ChangeSet.of(new Change.Clear()), false);
            awaitAnnouncement();
        }
        if (count <= MAX_LONE_RECORDS || engine.isStrict()) {
            write.plan(more, true);
            awaitAnnouncement();
        } else {
            write.planHere(more);
        }
    }

    void awaitAnnouncement() {
        try {
            write.await();
        } catch (StrictWriteException e) {
            Consumer<StrictWriteException> handler = errorHandler;
            if (handler == null) {
                throw e;
            }
            handler.accept(e);
            write.neverFail();
        }
    }

    /** Forgets all values, some of which may rest on work that was undone, and keeps the evictions that they imply. */
    synchronized void discardValues() {
        forgetLoads(new Change.Clear());
        changes.dropValues();
    }

    /** Forgets the values whose tags the transaction has evicted. Those of a load that has no result yet are not known. */
    synchronized void discardTagged(Predicate<List<String>> evicted) {
        Predicate<Terms> gone = terms -> terms.tags() != null && evicted.test(terms.tags());
        if (!engine.holdsTags()) {
            changes.replacePuts(put -> gone.test(put.terms()) ? put.asRemoval() : put);
        }
        List.copyOf(loads.values()).stream()
                .filter(load -> load.terms().map(gone::test).orElse(true))
                .forEach(load -> abandon(loads.remove(load.key())));
    }

    /**
     * Makes its writes and fills. After a rollback the evictions are made all the same, since their change may not have been part
     * of the transaction: the advice that evicts runs outside a method's own {@code REQUIRES_NEW}.
     */
    void end(boolean commit) {
        ChangeSet made;
        List<Load> fills;
        synchronized (this) {
            committed = commit;
            // Not every commit flushes, as that of a read-only transaction does not.
            if (!commit || (flushes && PersistenceContexts.hasUnsavedChanges())) {
                discardValues();
            }
            made = new ChangeSet().addAll(flushes ? changes.replacePuts(engine::retake) : changes);
            fills = loads.values().stream()
                    .filter(load -> load.terms().isPresent())
                    .toList();
        }
        open.decrementAndGet();
        write.neverFail().make(made);
        Load.fill(fills);
    }

    private boolean isUnchanged(Change.Put put) {
        return engine.retake(put) instanceof Change.Put now
                && Arrays.equals(now.value().payload(), put.value().payload());
    }

    /** Past the bounds a put becomes an evict, and the evicts a clear. */
    private void hold(Change change) {
        boolean newKey = change instanceof Change.OfKey ofKey && !(changes.lastOf(ofKey.key()) instanceof Change.OfKey);
        changes.add(change);
        if (change instanceof Change.Evict evict && changes.sweeps(evict.key())) {
            changes.remove(change);
        } else if (newKey) {
            bytes += ((Change.OfKey) change).key().bytes().length;
        }
        if (changes.size() > MAX_CHANGES || bytes > 2 * MAX_BYTES) {
            engine.reportOverflow();
            forgetLoads(new Change.Clear());
            changes.add(new Change.Clear());
            bytes = 0;
        } else if (change instanceof Change.Clear) {
            bytes = 0;
        }
    }

    private boolean takeRoom(byte[] content) {
        boolean fits = bytes + content.length <= MAX_BYTES;
        bytes += fits ? content.length : 0;
        return fits;
    }

    private void forgetLoads(Change change) {
        if (change instanceof Change.OfKey ofKey && !ofKey.key().isOutline() && !loadsEquivalents) {
            abandon(loads.remove(ofKey.key()));
        } else {
            loads.keySet().stream().filter(change::reaches).toList().forEach(key -> abandon(loads.remove(key)));
        }
    }

    private Optional<Change.Put> valueOf(Key key) {
        if (changes.lastOf(key) instanceof Change.Put put && !put.hasExpired()) {
            return Optional.of(put);
        }
        return Optional.ofNullable(loads.get(key)).flatMap(Load::result);
    }

    /** Takes charge of a prepared load, unless the transaction has committed meanwhile. The flush would change an unsaved entity. */
    private boolean keep(Load load) {
        boolean unsaved = PersistenceContexts.hasUnsavedChanges();
        synchronized (this) {
            boolean expected = !unsaved
                    && loads.get(load.key()) == load
                    && (committed != null
                            || load.result()
                                    .filter(result -> takeRoom(result.value().payload()))
                                    .isPresent());
            if (!expected) {
                loads.remove(load.key(), load);
                load.abandon();
            }
            return !expected || committed == null;
        }
    }

    private static void abandon(@Nullable Load load) {
        if (load != null) {
            load.abandon();
        }
    }
}
