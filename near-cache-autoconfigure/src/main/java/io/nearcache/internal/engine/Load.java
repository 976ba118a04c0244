package io.nearcache.internal.engine;

import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.Waiters.Ending;
import io.nearcache.internal.near.Guard;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.entry.Lease;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Lookup.Found;
import io.nearcache.internal.remote.entry.Lookup.Leased;
import io.nearcache.internal.remote.entry.Wanted;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One miss: {@link #findNear}, {@link #lookUp}, {@link #run}, {@link #prepare} and {@link #fill}, in this order. If it has a
 * {@link #hit()}, it is over. Otherwise its caller completes it with a result, or abandons it. Only one thread at a time may use
 * it, but any may abandon it.
 */
public final class Load {

    /** How long a refresh that gave no value keeps the next one on this instance away. */
    private static final long REFRESH_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Context cache;
    private final Key key;
    private final boolean tagged;
    private final AtomicBoolean prepared = new AtomicBoolean();
    private final AtomicBoolean ended = new AtomicBoolean();

    // What the lookup found.
    private @Nullable Hit hit;
    private @Nullable Hit current;
    private @Nullable Guard refreshed;
    private @Nullable Lease lease;
    private boolean foundInCluster;
    private long otherHolder;

    // What its result is built from, and where that goes.
    private Destination destination = Destination.CALLER;
    private long beganAt;
    private long beganByClock;
    private Basis basis = Basis.from(0);
    private @Nullable Waiters waiters;
    private @Nullable Predicate<Load> keeper;
    private volatile @Nullable Draft draft;
    private volatile boolean answered;

    Load(Context cache, Key key, boolean tagged) {
        this.cache = cache;
        this.key = key;
        this.tagged = tagged;
    }

    /** Takes a near copy as the hit, and tells whether there was one. */
    boolean findNear() {
        Hit copy = cache.near.hit(key);
        hit = copy == null || (tagged && !copy.isTagged()) ? null : copy;
        return hit != null;
    }

    /** Asks the cluster, which answers with a value, with a lease, with neither, or not at all. */
    Load lookUp(Wanted wanted, boolean refreshes, Deadline deadline) {
        if (key.isLocal()) {
            return start(cache.shared.isUp() || current != null ? Destination.NEAR : Destination.PROVISIONAL);
        }
        var question = new SharedTier.Question(wanted, tagged, refreshes);
        return take(cache.shared.lookUpAll(List.of(key), question, deadline).get(0));
    }

    Load take(SharedTier.Answer answer) {
        Lookup lookup = answer.lookup();
        if (lookup instanceof Found found) {
            hit = share(found, answer.tags());
            lease = found.asLease();
        } else if (lookup instanceof Leased leased) {
            current = leased.current() != null ? share(leased.current(), answer.tags()) : current;
            lease = leased.lease();
            cache.shared.keep(lease, this);
            return start(Destination.CLUSTER);
        } else if (current == null) {
            otherHolder = lookup instanceof Lookup.Nothing nothing ? nothing.holder() : 0;
            return start(lookup instanceof Lookup.Nothing ? Destination.CALLER : Destination.PROVISIONAL);
        }
        return dropRefresh();
    }

    /** Marks the moment before the loader begins, which is after any lease was taken. */
    Load start(Destination to) {
        destination = to;
        beganAt = System.nanoTime();
        beganByClock = cache.near.now();
        basis = Basis.from(beganAt);
        return this;
    }

    /** Says that the result may also be built from what was read since a time, or by other work, as in a transaction. */
    public void buildsOn(long time, @Nullable ReadSet reads) {
        basis = reads == null ? basis.since(time) : basis.since(time).reading(reads);
    }

    /** Runs the loader of several loads, whose results are then built from what it reads. */
    public static <T extends @Nullable Object> T track(Collection<Load> loads, Supplier<T> loader) {
        ReadSet reads = new ReadSet();
        loads.forEach(load -> load.basis = load.basis.reading(reads));
        try (var unused = reads.track()) {
            return loader.get();
        }
    }

    /** Runs a loader, and ends the load if that throws. A loader that asks for its own key is not made to wait. */
    public <T> T run(Callable<T> loader) throws Exception {
        Waiters own = waiters;
        try (var unused = basis.reads().track()) {
            return own == null ? loader.call() : own.runLoader(loader);
        } catch (Throwable e) {
            close();
            throw e;
        }
    }

    /** Ends the load with its result, and tells whether that is known to have reached the cluster. It blocks no event loop. */
    public boolean complete(@Nullable Object loaded, Terms terms) {
        return prepare(loaded, terms) && fill(List.of(this));
    }

    /** Does the same with a lifetime that is cut to the cache's. */
    public boolean complete(@Nullable Object loaded, Duration lifetime) {
        return complete(loaded, cache.lifespans.atMost(lifetime));
    }

    /** Encodes the result, and tells whether the load is now the caller's to {@link #fill}. */
    public boolean prepare(@Nullable Object loaded, Terms terms) {
        if (prepared.getAndSet(true)) {
            return false;
        }
        answered();
        try {
            cache.counters.loads.increment();
            cache.counters.loadNanos.add(cache.near.now() - beganByClock);
            boolean wanted = (stores() || keeper != null || waiters != null) && !terms.equals(Terms.NOT_CACHED);
            Value value = wanted ? cache.encoder.value(loaded) : null;
            Lifespan span = value == null ? null : cache.lifespans.of(value, terms, Duration.ZERO);
            draft = value == null || span == null ? null : new Draft(key, value, terms, span, basis);
        } finally {
            if (draft == null && !ended.getAndSet(true)) {
                endWait(Ending.UNCACHEABLE, true);
                release(true);
            }
        }
        return draft != null && (keeper == null || !keeper.test(this));
    }

    /**
     * Stores the results of prepared loads of one cache, in the round trips of one, and tells whether any is known to have reached
     * the cluster. The caller does not wait for those that need the log.
     */
    public static boolean fill(Collection<Load> loads) {
        List<Load> leased = new ArrayList<>(loads.size());
        for (Load load : loads) {
            Draft draft = load.draft;
            if (draft != null && !load.ended.getAndSet(true)) {
                draft.lease = load.lease;
                draft.leasedBy = load.beganAt;
                draft.replacesValue = load.foundInCluster;
                if (load.destination == Destination.CLUSTER) {
                    leased.add(load);
                } else {
                    load.finish(draft);
                }
            }
        }
        if (leased.isEmpty()) {
            return false;
        }
        List<Draft> drafts =
                leased.stream().map(load -> Objects.requireNonNull(load.draft)).toList();
        Context cache = leased.get(0).cache;
        AtomicBoolean anyStored = new AtomicBoolean();
        Runnable store = () -> {
            try {
                cache.store(drafts);
            } finally {
                leased.forEach(load -> anyStored.compareAndSet(false, load.finish(Objects.requireNonNull(load.draft))));
            }
        };
        if (!EventLoops.isCurrentThread() && drafts.stream().noneMatch(Draft::needsLog)) {
            store.run();
        } else if (!cache.shared.fillInBackground(
                drafts.stream().map(draft -> draft.key).toList(), store)) {
            leased.forEach(load -> load.release(false));
        }
        return anyStored.get();
    }

    /** Keeps on this instance what may be, tells those who wait, and tells whether the result has reached the cluster. */
    private boolean finish(Draft result) {
        boolean stored = result.outcome == Draft.Outcome.STORED;
        boolean holds = stored;
        try {
            if (destination == Destination.NEAR) {
                holds = cache.store.keepHere(result, basis.start(), null);
            } else if (destination != Destination.CALLER && result.outcome == Draft.Outcome.UNANSWERED) {
                cache.store.keepHere(result, basis.start(), beganByClock - (beganAt - basis.start()));
                holds = isFreshEnough() && cache.near.allowsCopy(key, basis.start(), true);
            } else if (destination == Destination.CLUSTER && !stored) {
                cache.counters.fillsRefused.increment();
            }
            if (stored || (holds && destination == Destination.NEAR)) {
                cache.counters.puts.increment();
            }
        } finally {
            if (lease != null && (stored || result.outcome == Draft.Outcome.OVERTAKEN)) {
                cache.shared.forget(lease);
            }
            // Whatever has been written since, it does for the callers that came before the work began.
            endWait(new Ending(result.value, result.tagsOrEnded(), basis.start(), true), holds);
            if (!stored) {
                release(false);
            }
        }
        return stored;
    }

    /** Ends the load without a result, unless it has ended. It never blocks. */
    public void abandon() {
        if (!ended.getAndSet(true)) {
            release(false);
        }
    }

    /** Does the same, but gives its lease back on this thread, unless that is an event loop. */
    public void close() {
        if (!ended.getAndSet(true)) {
            release(true);
        }
    }

    private void release(boolean mayWait) {
        if (lease != null) {
            cache.shared.release(lease, mayWait);
        }
        postponeRefresh();
        endWait(Ending.NO_RESULT, false);
        if (answered && draft == null && hit == null && (current != null || (lease != null && lease.isValue()))) {
            cache.store.log().evictLater(List.of(new Change.Evict(key)));
        }
    }

    public Key key() {
        return key;
    }

    /** Returns the value that was found, or {@code null} for a miss. */
    public @Nullable Hit hit() {
        return hit;
    }

    /** Returns the value that others are served meanwhile, if this miss is a refresh. */
    public @Nullable Hit current() {
        return current;
    }

    /** Tells whether a result would go anywhere but to the caller. */
    public boolean stores() {
        return destination != Destination.CALLER && destination != Destination.UNRELATED;
    }

    /** Returns the prepared result while it holds, as far as a write since the lookup would have been heard of by now. */
    public Optional<Value> result() {
        return Optional.ofNullable(draft)
                .filter(own -> isFreshEnough() && cache.near.allowsCopy(key, beganAt, true))
                .map(own -> own.value);
    }

    /** Returns the terms that it was prepared with. */
    public Optional<Terms> terms() {
        return Optional.ofNullable(draft).map(own -> own.terms);
    }

    /** Says that the result is made of what an earlier load of its key began, and so may go no further than that one's. */
    public void continues(Load earlier) {
        if (earlier.stores() && earlier.keeper == null) {
            buildsOn(earlier.basis.start(), earlier.basis.reads());
        } else {
            storeNothing();
        }
    }

    /** Keeps the result out of both tiers, and lets others load the key. Those who wait for it already still get it. */
    public void storeNothing() {
        destination = stores() ? Destination.CALLER : destination;
        if (waiters != null) {
            waiters.storesNothing = true;
        }
        if (lease != null) {
            cache.shared.release(lease, true);
            lease = null;
        }
    }

    /** Offers the prepared load to a keeper, such as a transaction. One that takes it has to fill or abandon it. */
    public void offerTo(Predicate<Load> keeper) {
        this.keeper = keeper;
    }

    /** Runs a part of the loader that comes before or after {@link #run}. */
    public void asLoader(Runnable part) {
        Waiters own = waiters;
        if (own == null) {
            part.run();
        } else {
            own.runLoader(part);
        }
    }

    /** Says that the loader has not failed. If nothing is stored all the same, the value that this load was to replace goes. */
    public void answered() {
        answered = true;
    }

    /** Gives the near hit up if it is due for a refresh that no other caller here has taken on, and tells whether it did. */
    boolean takeOnRefresh() {
        Guard guard = hit == null ? null : hit.guard();
        if (guard != null && guard.claimRefresh(cache.near.now())) {
            refreshed = guard;
            current = hit;
            hit = null;
        }
        return refreshed != null;
    }

    /** Goes on with the value that was due, or a newer one, since it cannot be refreshed now. */
    Load dropRefresh() {
        hit = hit != null ? hit : current;
        current = null;
        postponeRefresh();
        return this;
    }

    /** Takes a value that another caller of this process has, unless it knows too little of tags. Tells whether it did. */
    boolean findAt(Value value, @Nullable List<Tag> tags) {
        hit = tagged && tags == null ? null : cache.near.handOut(value, tags);
        return hit != null;
    }

    boolean isUnrelated() {
        return destination == Destination.UNRELATED;
    }

    boolean isTagged() {
        return tagged;
    }

    /** Tells one load or put that the last lookup met elsewhere from the next. It is zero if it met none. */
    long otherHolder() {
        return otherHolder;
    }

    /** Tells whether the cluster has given it a lease, or an entry that serves as one. */
    boolean hasLease() {
        return lease != null;
    }

    /** Makes this the load that other callers on this instance wait for. */
    void lead(Waiters own) {
        waiters = own;
    }

    /** Counts the lookup, also for the work that encloses it. A refresh counts as the hit that it began with. */
    Load count() {
        Hit found = hit != null ? hit : current;

        (found == null ? cache.counters.misses : foundInCluster ? cache.counters.remoteHits : cache.counters.nearHits)
                .increment();
        if (current != null) {
            cache.counters.refreshes.increment();
        }
        cache.near.noteRead(key, found);
        return this;
    }

    private boolean isFreshEnough() {
        Draft own = Objects.requireNonNull(draft);
        return cache.near.isFreshEnough(beganByClock)
                && !cache.lifespans.isOver(own.span)
                && !cache.store.readsOutdated(
                        new Draft(key, own.value, own.terms, own.span, new Basis(beganAt, basis.reads(), false)));
    }

    private Hit share(Found found, @Nullable List<Tag> tags) {
        foundInCluster = true;
        endWait(new Ending(found.value(), tags, System.nanoTime(), true), true);
        return NearTier.hitOf(found.value().object(), tags);
    }

    private void postponeRefresh() {
        if (refreshed != null) {
            refreshed.postpone(cache.near.now() + REFRESH_PAUSE_NANOS);
        }
    }

    private void endWait(Ending ending, boolean current) {
        if (waiters != null) {
            waiters.release(ending, current);
        }
    }

    /** Where a result may go. */
    enum Destination {
        /** To the caller alone, whose load has nothing to do with what the tiers hold. */
        UNRELATED,
        /** To the caller, and those who wait for it. */
        CALLER,
        /** Into the near tier alone, since a local key has no entry. */
        NEAR,
        /** Into the near tier for a short while, since the cluster could not be asked. */
        PROVISIONAL,
        /** Into both tiers, if rule 2 allows it. */
        CLUSTER
    }

    /** The parts of a cache that its loads use. */
    public record Context(
            NearTier near,
            SharedTier shared,
            Store store,
            MapWrites writes,
            Encoder encoder,
            Lifespans lifespans,
            Counters counters) {

        private void store(List<Draft> drafts) {
            List<Draft> replacing =
                    drafts.stream().filter(draft -> draft.replacesValue).toList();
            store.store(drafts.stream().filter(draft -> !draft.replacesValue).toList(), shared.deadline());
            try {
                if (!replacing.isEmpty()) {
                    Write write = new Write(writes);
                    write.swap(
                            replacing.stream().map(draft -> draft.key).toList(),
                            () -> store.swap(replacing, write.open()),
                            null);
                }
            } catch (UnavailableException e) {
                // They stay unanswered.
            }
        }
    }
}
