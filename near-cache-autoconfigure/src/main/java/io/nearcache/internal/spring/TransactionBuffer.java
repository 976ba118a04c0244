package io.nearcache.internal.spring;

import io.nearcache.StrictWriteException;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Intent;
import io.nearcache.internal.engine.Load;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What one read-write transaction has done to one cache. The transaction sees it at once, and everybody else after the
 * commit. An asynchronous method may finish on another thread, hence the monitor; no remote call is made under it.
 */
final class TransactionBuffer {

    // A batch job may load and write any number of rows in one transaction.
    private static final int MAX_LOADS = 10_000;
    private static final int MAX_CHANGES = 10_000;
    private static final int MAX_LONE_INTENTS = 5;
    private static final long MAX_BYTES =
            Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 32);

    private final Engine engine;
    private final BiConsumer<TransactionBuffer, ChangeSet> whenAdded;
    private final Intent intent;
    private final ChangeSet changes = new ChangeSet();
    private final AtomicInteger loneIntents = new AtomicInteger();

    /** The last load of each key since its last change. What it loads after its own eviction is for the transaction alone. */
    private final Map<Key, Load> loads = new LinkedHashMap<>();

    /** The keys and values that were taken in since the last clear, whether or not they are still held. */
    private long bytes;

    /** Whether the write of one key may reach the load of another. */
    private boolean loadsEquivalents;

    private State state = State.OPEN;

    /** The view of the last annotated write, whose error handler decides about a strict intent that fails. */
    private volatile @Nullable WriteView view;

    TransactionBuffer(Engine engine, BiConsumer<TransactionBuffer, ChangeSet> whenAdded) {
        this.engine = engine;
        this.whenAdded = whenAdded;
        this.intent = engine.intend();
    }

    synchronized boolean isOpen() {
        return state == State.OPEN;
    }

    /** Returns the load of a key that the transaction must not read from the tiers. */
    @Nullable
    Load answer(Key key) {
        Optional<Value> own;
        synchronized (this) {
            own = valueOf(key);
            if (own.isEmpty() && changes.lastOf(key) == null) {
                return null;
            }
        }
        Load load = engine.beginAside(key, own);
        if (own.isEmpty()) {
            adopt(load);
        }
        return load;
    }

    /** Takes on a load, so that a write made from now on can rule out its fill at the commit. */
    synchronized void adopt(Load load) {
        load.offerTo(this::keep);
        if (loads.containsKey(load.key())
                || (loads.size() < MAX_LOADS && takeRoom(load.key().bytes()))) {
            loadsEquivalents |= !load.key().equivalents().isEmpty();
            abandon(loads.put(load.key(), load));
        }
    }

    /** Adds changes, and tells whether one of them took away a value that the transaction saw. */
    boolean add(ChangeSet more, @Nullable WriteView source) {
        if (source != null) {
            view = source;
        }
        boolean hadValue = hold(more);
        whenAdded.accept(this, more);
        return hadValue;
    }

    synchronized boolean hasChanged(Object key) {
        return changes.lastOf(engine.encode(key)) != null;
    }

    /** Tells the other instances what the commit is about to change. */
    void sendIntent() {
        ChangeSet planned;
        synchronized (this) {
            planned = new ChangeSet().addAll(changes);
        }
        if (planned.size() > 0) {
            intent.plan(planned);
        }
    }

    /** Tells them of changes at once, and waits. Past a few such round trips, one intent stands for the whole cache. */
    void intendNow(ChangeSet more, @Nullable WriteView source) {
        if (source != null) {
            view = source;
        }
        int count = loneIntents.incrementAndGet();
        if (count <= MAX_LONE_INTENTS || engine.isStrict()) {
            intent.plan(more);
        } else if (count == MAX_LONE_INTENTS + 1) {
            intent.plan(ChangeSet.of(new Change.Clear()));
        }
        awaitIntent();
    }

    void awaitIntent() {
        try {
            intent.await();
        } catch (StrictWriteException e) {
            WriteView source = view;
            if (source == null) {
                throw e;
            }
            source.failed(e);
            intent.neverFail();
        }
    }

    private synchronized boolean hold(ChangeSet more) {
        boolean hadValue = false;
        for (Change change : more.toList()) {
            hadValue |=
                    change instanceof Change.OfKey ofKey && valueOf(ofKey.key()).isPresent();
            forgetLoads(change);
            hold(change instanceof Change.Put put && !takeRoom(put.value().payload()) ? put.asRemoval() : change);
        }
        return hadValue;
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
        if (changes.size() > MAX_CHANGES || bytes > 2 * MAX_BYTES || change instanceof Change.Clear) {
            Change clear = new Change.Clear();
            forgetLoads(clear);
            changes.add(clear);
            bytes = 0;
        }
    }

    private boolean takeRoom(byte[] content) {
        boolean fits = bytes + content.length <= MAX_BYTES;
        bytes += fits ? content.length : 0;
        return fits;
    }

    /** Drops what the transaction has loaded, or is loading, for the keys that somebody has written. */
    synchronized void forgetLoads(Change change) {
        if (change instanceof Change.OfKey ofKey && !ofKey.key().isOutline() && !loadsEquivalents) {
            abandon(loads.remove(ofKey.key()));
        } else {
            loads.keySet().stream().filter(change::reaches).toList().forEach(key -> abandon(loads.remove(key)));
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
        changes.replacePuts(put -> gone.test(put.terms()) ? put.asRemoval() : put);
        List.copyOf(loads.values()).stream()
                .filter(load -> load.terms().map(gone::test).orElse(true))
                .forEach(load -> abandon(loads.remove(load.key())));
    }

    void commit() {
        if (end(State.COMMITTED)) {
            apply();
        }
    }

    /**
     * Ends without a commit. The evictions are made all the same, since their change may not have been part of the
     * transaction: the advice that evicts runs outside a method's own {@code REQUIRES_NEW}.
     */
    void abort() {
        if (end(State.ABORTED)) {
            discardValues();
            apply();
        }
    }

    private Optional<Value> valueOf(Key key) {
        if (changes.lastOf(key) instanceof Change.Put put && !put.hasExpired()) {
            return Optional.of(put.value());
        }
        return Optional.ofNullable(loads.get(key)).filter(Load::isFreshEnough).flatMap(Load::result);
    }

    /** Takes charge of a prepared load, unless the transaction has committed meanwhile. */
    private synchronized boolean keep(Load load) {
        boolean expected = loads.get(load.key()) == load
                && (state != State.OPEN || takeRoom(load.result().orElseThrow().payload()));
        if (!expected) {
            loads.remove(load.key(), load);
            load.abandon();
        }
        return !expected || state == State.OPEN;
    }

    private synchronized boolean end(State end) {
        if (state != State.OPEN) {
            return false;
        }
        state = end;
        return true;
    }

    private void apply() {
        List<Load> fills;
        synchronized (this) {
            fills = loads.values().stream()
                    .filter(load -> load.result().isPresent())
                    .toList();
        }
        intent.neverFail().write(changes, fills);
    }

    private static void abandon(@Nullable Load load) {
        if (load != null) {
            load.abandon();
        }
    }

    private enum State {
        OPEN,
        COMMITTED,
        ABORTED
    }
}
