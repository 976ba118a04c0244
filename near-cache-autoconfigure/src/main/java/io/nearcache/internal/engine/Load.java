package io.nearcache.internal.engine;

import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.engine.NearTier.Stamp;
import io.nearcache.internal.engine.SharedTier.Answer;
import io.nearcache.internal.engine.SharedTier.Question;
import io.nearcache.internal.engine.Waiters.Ending;
import io.nearcache.internal.near.Guard;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.Lookup.Found;
import io.nearcache.internal.remote.Lookup.Leased;
import io.nearcache.internal.remote.SharedEntries.Wanted;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One caller's way to a value, from the lookup to the fill. If it has a {@link #hit()}, it is over. Otherwise the caller
 * produces a result and completes it, or abandons it. It alone owns its lease, its stamp and its waiters, which decide where
 * that result may go. Only one thread at a time may use it, but any may abandon it.
 */
public final class Load {

    /** How long a refresh that gave no value keeps the next one on this instance away. */
    private static final long REFRESH_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Key key;
    private final boolean tagged;
    private final NearTier near;
    private final SharedTier shared;
    private final Fills fills;
    private final Counters counters;
    private final AtomicBoolean prepared = new AtomicBoolean();
    private final AtomicBoolean ended = new AtomicBoolean();

    private @Nullable Hit hit;
    private @Nullable Hit current;
    private @Nullable Guard refreshed;
    private boolean hitInCluster;
    private boolean aside;
    private Destination destination = Destination.CALLER;
    private long otherHolder;
    private Stamp stamp = new Stamp(0, 0);
    private long workBegan;
    private @Nullable Long readsSince;
    private Map<String, Tag> tagsAhead = Map.of();
    private @Nullable Lease lease;
    private @Nullable Waiters waiters;
    private @Nullable Predicate<Load> keeper;
    private volatile @Nullable Draft draft;
    private volatile boolean answered;

    Load(Key key, boolean tagged, NearTier near, SharedTier shared, Fills fills, Counters counters) {
        this.key = key;
        this.tagged = tagged;
        this.near = near;
        this.shared = shared;
        this.fills = fills;
        this.counters = counters;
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
        return destination != Destination.CALLER;
    }

    /** Tells whether the result still holds, as far as a write since the start would have been heard of by now. */
    public boolean isFreshEnough() {
        Draft own = draft;
        return near.isFreshEnough(stamp.takenAt())
                && tagsAhead.values().stream().noneMatch(Tag::hasEnded)
                && (own == null || fills.stillHolds(own));
    }

    /** Returns the result, once it is prepared. */
    public Optional<Value> result() {
        return Optional.ofNullable(draft).map(own -> own.value);
    }

    /** Returns the terms that it was prepared with. */
    public Optional<Terms> terms() {
        return Optional.ofNullable(draft).map(own -> own.terms);
    }

    /** Says that the result may show the data as they were at this reading of {@link System#nanoTime()}, as in a transaction. */
    public void readsSince(long time) {
        readsSince = readsSince != null && readsSince - time < 0 ? readsSince : time;
    }

    /** Says that the result is made of what an earlier load of its key began, and so may go no further than that one's. */
    public void continues(Load earlier) {
        if (earlier.stores() && earlier.keeper == null) {
            readsSince(Objects.requireNonNullElse(earlier.readsSince, earlier.workBegan));
        } else {
            storeNothing();
        }
    }

    /** Keeps the result out of both tiers, and lets others load the key. Those who wait for it already still get it. */
    public void storeNothing() {
        destination = Destination.CALLER;
        if (waiters != null) {
            waiters.storesNothing = true;
        }
        if (lease != null) {
            shared.release(lease, true);
            lease = null;
        }
    }

    /** Offers the prepared load to a keeper, such as a transaction. One that takes it has to fill or abandon it. */
    public void offerTo(Predicate<Load> keeper) {
        this.keeper = keeper;
    }

    /** Runs a loader, and ends the load if that throws. A loader that asks for its own key is not made to wait. */
    public <T> T run(Callable<T> loader) throws Exception {
        Waiters own = waiters;
        try {
            return own == null ? loader.call() : own.runLoader(loader);
        } catch (Throwable e) {
            close();
            throw e;
        }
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

    /** Ends the load with its result, and tells whether that is known to have reached the cluster. It blocks no event loop. */
    public boolean complete(@Nullable Object loaded, Terms terms) {
        // The deadline starts after the encoding, which is slow the first time that it meets a class.
        return prepare(loaded, terms) && fills.store(List.of(this), shared.deadline());
    }

    /** Does the same with a lifetime that is cut to the cache's. */
    public boolean complete(@Nullable Object loaded, Duration lifetime) {
        return complete(loaded, fills.atMost(lifetime));
    }

    /** Encodes the result, and tells whether the load is now the caller's to pass to {@link Engine#write}. */
    public boolean prepare(@Nullable Object loaded, Terms terms) {
        if (prepared.getAndSet(true)) {
            return false;
        }
        answered();
        try {
            counters.loads.increment();
            counters.loadNanos.add(near.now() - stamp.takenAt());
            if (stores() || keeper != null || waiters != null) {
                draft = fills.draftOf(key, loaded, terms, tagsAhead, workBegan, readsSince);
            }
        } finally {
            if (draft == null && !ended.getAndSet(true)) {
                endWait(Ending.UNCACHEABLE, true);
                release(true);
            }
        }
        return draft != null && (keeper == null || !keeper.test(this));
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

    /** Takes a near copy as the hit, and tells whether there was one. */
    boolean findNear() {
        Hit copy = near.hit(key);
        hit = copy == null || (tagged && !copy.isTagged()) ? null : copy;
        return hit != null;
    }

    /** Gives the near hit up if it is due for a refresh that no other caller here has taken on, and tells whether it did. */
    boolean takeOnRefresh() {
        Guard guard = hit == null ? null : hit.guard();
        if (guard != null && guard.claimRefresh(near.now())) {
            refreshed = guard;
            current = hit;
            hit = null;
        }
        return refreshed != null;
    }

    /** Takes a value that another caller of this process has, unless it knows too little of tags. Tells whether it did. */
    boolean findAt(Value value, @Nullable List<Tag> tags) {
        hit = tagged && tags == null ? null : near.handOut(value, tags);
        return hit != null;
    }

    /** Asks the cluster, which answers with a value, with a lease, with neither, or not at all. */
    Load lookUp(Wanted wanted, boolean refreshes, Deadline deadline) {
        if (key.isLocal()) {
            return start(shared.isUp() || current != null ? Destination.NEAR : Destination.PROVISIONAL);
        }
        return take(shared.lookUpAll(List.of(key), new Question(wanted, tagged, refreshes), deadline)
                .get(0));
    }

    Load take(Answer answer) {
        Lookup lookup = answer.lookup();
        if (lookup instanceof Found found) {
            hit = share(found, answer.tags());
            lease = found.asLease();
        } else if (lookup instanceof Leased leased) {
            current = leased.current() != null ? share(leased.current(), answer.tags()) : current;
            lease = leased.lease();
            shared.keep(lease, this);
            return start(Destination.CLUSTER);
        } else if (current == null) {
            otherHolder = lookup instanceof Lookup.Nothing nothing ? nothing.holder() : 0;
            return start(lookup instanceof Lookup.Nothing ? Destination.CALLER : Destination.PROVISIONAL);
        }
        return dropRefresh();
    }

    /** Goes on with the value that was due, or a newer one, since it cannot be refreshed now. */
    Load dropRefresh() {
        hit = hit != null ? hit : current;
        current = null;
        postponeRefresh();
        return this;
    }

    /** Lets a result take the place of the entry that was found, if that is then still there. */
    void replaceHit() {
        if (hitInCluster) {
            start(Destination.CLUSTER);
        }
    }

    /** Marks the moment before the loader begins. Any write from now on voids the stamp. */
    Load start(Destination to) {
        destination = to;
        stamp = near.stamp(key);
        workBegan = System.nanoTime();
        return this;
    }

    /** Makes this a load that has nothing to do with what the tiers hold. */
    Load setAside() {
        aside = true;
        return start(Destination.CALLER);
    }

    void tagAhead(Map<String, Tag> tags) {
        tagsAhead = tags;
    }

    boolean isAside() {
        return aside;
    }

    boolean isTagged() {
        return tagged;
    }

    /** Tells one load or put that the last lookup met elsewhere from the next. */
    long otherHolder() {
        return otherHolder;
    }

    boolean hasLease() {
        return destination == Destination.CLUSTER;
    }

    /** Makes this the load that other callers on this instance wait for. */
    void lead(Waiters own) {
        waiters = own;
    }

    /** A refresh counts as the hit that it began with. */
    Load count() {
        (hit == null && current == null ? counters.misses : hitInCluster ? counters.remoteHits : counters.nearHits)
                .increment();
        if (current != null) {
            counters.refreshes.increment();
        }
        return this;
    }

    /** Ends the load, and returns what is to be stored where. Returns {@code null} if it has ended, or has no result. */
    Fills.@Nullable Fill toFill() {
        Draft own = draft;
        return own == null || ended.getAndSet(true)
                ? null
                : new Fills.Fill(this, own, destination, lease, stamp, hitInCluster);
    }

    /** Hands the result to the callers that wait for it, as good for those who came during the load too. */
    void publish(Draft result) {
        endWait(new Ending(result.value, result.tags, true), true);
    }

    /** Gives up what the load holds. A result that is sound still does for the callers that came before the load began. */
    void release(boolean mayWait) {
        if (lease != null) {
            shared.release(lease, mayWait);
        }
        postponeRefresh();
        Draft own = draft;
        endWait(own != null && own.sound ? new Ending(own.value, own.tags, true) : Ending.NO_RESULT, false);
        if (answered && own == null && hit == null && (current != null || (lease != null && lease.isValue()))) {
            fills.evictLater(key);
        }
    }

    private Hit share(Found found, @Nullable List<Tag> tags) {
        hitInCluster = true;
        endWait(new Ending(found.value(), tags, true), true);
        return NearTier.hitOf(found.value().object(), tags);
    }

    private void postponeRefresh() {
        if (refreshed != null) {
            refreshed.postpone(near.now() + REFRESH_PAUSE_NANOS);
        }
    }

    private void endWait(Ending ending, boolean current) {
        if (waiters != null) {
            waiters.release(ending, current);
        }
    }

    /** Where a result may go. */
    enum Destination {
        /** To the caller alone. */
        CALLER,
        /** Into the near tier alone, since a local key has no entry. */
        NEAR,
        /** Into the near tier for a short while, since the cluster could not be asked. */
        PROVISIONAL,
        /** Into both tiers, if the lease still holds. */
        CLUSTER
    }
}
