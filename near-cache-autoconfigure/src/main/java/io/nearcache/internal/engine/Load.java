package io.nearcache.internal.engine;

import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.diagnosis.UnstoredReason;
import io.nearcache.internal.engine.Waiters.Ending;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.Wanted;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One miss: {@link #lookUp}, {@link #run}, {@link #prepare} and {@link #fill}, in this order. If it has a
 * {@link #hit()}, it is over. Otherwise its caller completes it with a result, or abandons it. Only one thread at a time may use
 * it, but any may abandon it.
 */
public final class Load {

    final Search search;

    final Fills cache;
    private final AtomicBoolean prepared = new AtomicBoolean();
    private final AtomicBoolean ended = new AtomicBoolean();

    private Destination destination = Destination.CALLER;
    private long beganAt;
    private long beganByClock;
    private Basis basis = Basis.from(0);
    private @Nullable ReadSet enclosing;
    private boolean awaited;
    private @Nullable Waiters waiters;
    private @Nullable Predicate<Load> keeper;
    private volatile @Nullable Draft draft;
    private volatile boolean answered;
    volatile @Nullable LoaderCall call;

    Load(Fills cache, Key key, Expectation expectation) {
        this.cache = cache;
        this.search = new Search(cache.near(), key, expectation);
    }

    /** Asks the cluster, which answers with a value, with a lease, with neither, or not at all. */
    Load lookUp(Wanted wanted, boolean refreshes, Deadline deadline) {
        if (key().isLocal()) {
            return start(cache.shared().isUp() || search.current != null ? Destination.NEAR : Destination.PROVISIONAL);
        }
        var question = new SharedTier.Question(wanted, key -> search, refreshes);
        return take(cache.shared().readAll(List.of(key()), question, deadline).get(0));
    }

    Load take(SharedTier.Answer answer) {
        Destination to = search.take(answer);
        if (search.inCluster != null) {
            endWait(
                    new Ending(
                            search.inCluster.value(), search.inCluster.span(), answer.tags(), System.nanoTime(), true),
                    true);
        }
        if (to == Destination.CLUSTER) {
            cache.shared().keep(Objects.requireNonNull(search.lease), this);
        }
        return to == null ? this : start(to);
    }

    /** Marks the moment before the loader begins, which is after any lease was taken. */
    Load start(Destination to) {
        destination = to;
        beganAt = System.nanoTime();
        beganByClock = cache.near().now();
        basis = new Basis(beganAt, new ReadSet(cache.drafts().tracks()), false);
        return this;
    }

    /** Says that the result may also be built from what was read since a time, or by other work, as in a transaction. */
    public void buildsOn(long time, @Nullable ReadSet reads) {
        basis = basis.since(time);
        if (reads != null && reads != basis.reads()) {
            basis.reads().include(reads);
        }
    }

    /** Says that the result is built from what a loader of several loads reads. */
    void share(ReadSet reads) {
        reads.include(basis.reads());
        basis = basis.reading(reads);
    }

    /** Runs a loader, and ends the load if that throws. A loader that asks for its own key is not made to wait. */
    public <T> T run(Callable<T> loader) throws Exception {
        Waiters own = waiters;
        ReadSet reads = basis.reads();
        var alone = new LoaderCall(cache.counters().diagnosis, search.expectation.asker(), List.of(key()));
        call = alone;
        try (var unused = reads.track()) {
            return reads.returning(alone.<T, Exception>run(() -> own == null ? loader.call() : own.runLoader(loader)));
        } catch (Throwable e) {
            close();
            throw e;
        }
    }

    /** Ends the load with its result, and tells whether that is known to have reached the cluster. It blocks no event loop. */
    public boolean complete(@Nullable Object loaded, Terms terms) {
        return prepare(loaded, terms) && fill(List.of(this));
    }

    /** Does the same with a lifetime that is cut to the cache's, and waits for the cluster whatever the result has read. */
    public boolean complete(@Nullable Object loaded, Duration lifetime) {
        awaited = true;
        return complete(
                loaded,
                cache.drafts()
                        .lifespans()
                        .atMost(Collections.min(List.of(lifetime, cache.near().limitOf(hit())))));
    }

    /** Encodes the result, and tells whether the load is now the caller's to {@link #fill}. */
    public boolean prepare(@Nullable Object loaded, Terms terms) {
        if (prepared.getAndSet(true)) {
            return false;
        }
        answered();
        try {
            LoaderCall shared = call;
            cache.counters()
                    .diagnosis
                    .usageOf(search.expectation.asker())
                    .loaded((cache.near().now() - beganByClock) / (shared == null ? 1 : shared.keys.size()));

            boolean wanted = (stores() || keeper != null || waiters != null)
                    && !terms.equals(Terms.NOT_CACHED)
                    && Encoder.isCacheable(key())
                    && !cache.encoder().scopes().isOtherThan(key().scope());
            Value value = wanted ? cache.encoder().value(loaded) : null;
            Draft own = value == null
                    ? null
                    : cache.drafts()
                            .of(
                                    key(),
                                    value,
                                    search.withEarlierTags(terms.versioned().inScope(key().scope())),
                                    Duration.ZERO,
                                    basis);
            if (own != null) {
                own.leasedBy = beganAt;
                own.replacesValue = search.inCluster != null;
                own.awaited = awaited;
                basis = Objects.requireNonNull(own.basis);
                handToEnclosing(own);
                draft = own;
            } else {
                handTermsToEnclosing(terms.inScope(key().scope()), loaded == null);
                countUnstored(!stores() ? destination.whyUnstored : whyNoDraft(terms, wanted && value == null));
            }
        } finally {
            if (draft == null && !ended.getAndSet(true)) {
                endWait(Ending.UNCACHEABLE, true);
                release(true);
            }
        }
        return draft != null && (keeper == null || !keeper.test(this));
    }

    /** Stores the results of prepared loads of one cache together, and tells whether any is known to have reached the cluster. */
    public static boolean fill(List<Load> loads) {
        List<Fills.Fill> fills = new ArrayList<>(loads.size());
        for (Load load : loads) {
            Draft draft = load.draft;
            if (draft != null && !load.ended.getAndSet(true)) {
                draft.lease = load.search.lease;
                fills.add(load.toFill(draft));
            }
        }
        return !fills.isEmpty() && loads.get(0).cache.fill(fills);
    }

    /** The work that has asked for this result depends on it as on a hit. */
    private void handToEnclosing(Draft result) {
        ReadSet outer = enclosing;
        if (outer != null && outer.isTracked()) {
            boolean getsEntry = destination == Destination.CLUSTER && !result.value.isLocal();
            outer.dependOn(Dependency.nameOf(cache.drafts().cache(), key()), getsEntry ? result.token : 0);
            result.tagNames().forEach(name -> outer.dependOn(name, result.tokenAhead(name)));
            outer.expireBy(result.span.expiresAt());
        }
    }

    /** A result that gets no entry, as under a bypass, still passes on what would have ended it. */
    private void handTermsToEnclosing(Terms terms, boolean isNull) {
        ReadSet outer = enclosing;
        if (outer != null && outer.isTracked()) {
            Optional.ofNullable(terms.tags()).ifPresent(tags -> tags.forEach(outer::dependOn));
            Optional.ofNullable(cache.drafts().lifespans().of(isNull, terms, Duration.ZERO, Lifespan.NEVER))
                    .ifPresent(span -> outer.expireBy(span.expiresAt()));
        }
    }

    private Fills.Fill toFill(Draft result) {
        return new Fills.Fill(result, destination, beganByClock, holds -> {
            // Whatever has been written since, it does for the callers that came before the work began.
            endWait(new Ending(result.value, result.span, result.tagsOrEnded(), basis.start(), true), holds);
            if (result.outcome != Draft.Outcome.STORED) {
                release(false);
            }
        });
    }

    /** Ends the load without a result, unless it has ended. It never blocks. */
    public void abandon() {
        end(false);
    }

    /** Does the same, but gives its lease back on this thread, unless that is an event loop. */
    public void close() {
        end(true);
    }

    private void end(boolean mayWait) {
        if (!ended.getAndSet(true)) {
            LoaderCall last = call;
            if (draft != null) {
                countUnstored(UnstoredReason.UNCOMMITTED);
            } else if (last != null && last.gaveResult && !prepared.get()) {
                countUnstored(stores() ? UnstoredReason.DECLINED : destination.whyUnstored);
            }
            release(mayWait);
        }
    }

    private UnstoredReason whyNoDraft(Terms terms, boolean refused) {
        return refused
                ? UnstoredReason.UNCACHEABLE
                : cache.encoder().scopes().isOtherThan(key().scope())
                        ? UnstoredReason.OTHER_THREAD
                        : cache.drafts().whyNone(terms, basis);
    }

    private void countUnstored(UnstoredReason reason) {
        cache.counters().diagnosis.count(reason);
    }

    private void release(boolean mayWait) {
        if (search.lease != null) {
            cache.shared().release(search.lease, mayWait);
        }
        search.postponeRefresh();
        endWait(Ending.NO_RESULT, false);
        if (answered && draft == null && search.wasToReplaceValue()) {
            cache.store().log().evictLater(List.of(new Change.Evict(key())));
        }
    }

    public Key key() {
        return search.key;
    }

    /** Returns the value that was found, or {@code null} for a miss. */
    public @Nullable Hit hit() {
        return search.hit;
    }

    /** Returns the value that others are served meanwhile, if this miss is a refresh. */
    public @Nullable Hit current() {
        return search.current;
    }

    /** Tells whether it is a miss that says nothing of the entry, as under a bypass or in an outage. */
    public boolean isBlindMiss() {
        return hit() == null && destination.whyMissed != null;
    }

    /** Tells whether a result would go anywhere but to the caller. */
    public boolean stores() {
        return destination.stores();
    }

    /** Returns the prepared result while it holds, as far as a write since the lookup would have been heard of by now. */
    public Optional<Change.Put> result() {
        return Optional.ofNullable(draft)
                .filter(own -> cache.holds(toFill(own)))
                .map(own -> new Change.Put(own.key, own.value, null, own.terms, System.nanoTime(), own.basis));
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
        destination = stores() ? Destination.CALLER_ELSEWHERE : destination;
        if (waiters != null) {
            waiters.storesNothing = true;
        }
        if (search.lease != null) {
            cache.shared().release(search.lease, true);
            search.lease = null;
        }
    }

    /** Tells whether work for a tenant can give its result. */
    public boolean isFor(@Nullable String tenant) {
        return !cache.encoder().scopes().isOn() || Objects.equals(key().scope(), tenant);
    }

    /** Says whose work gives its result. If that is not the key's tenant, not even those who wait for it get the result. */
    public void keepTo(@Nullable String tenant) {
        if (!isFor(tenant)) {
            prepared.set(true);
            abandon();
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

    boolean isUnrelated() {
        return destination.isUnrelated();
    }

    /** Makes this the load that other callers on this instance wait for. */
    void lead(Waiters own) {
        waiters = own;
    }

    /** Counts the lookup, also for the work that encloses it. A miss that nothing is loaded for is its caller's to note. */
    Load count(@Nullable ReadSet outer, Purpose purpose) {
        boolean couldNotWait = destination == Destination.PROVISIONAL
                && EventLoops.isCurrentThread()
                && cache.shared().isUp();
        Hit found = search.count(cache.counters(), couldNotWait ? MissReason.EVENT_LOOP : destination.whyMissed);
        if (found != null || purpose != Purpose.READ) {
            enclosing = outer;
            cache.near().noteRead(key(), found, outer);
        }
        return this;
    }

    /** Notes, for the work that encloses it, the old value that its caller gets in place of an exception. */
    void answerWith(Hit last) {
        cache.near().noteRead(key(), last, enclosing);
    }

    private void endWait(Ending ending, boolean current) {
        if (waiters != null) {
            waiters.release(ending, current);
        }
    }
}
