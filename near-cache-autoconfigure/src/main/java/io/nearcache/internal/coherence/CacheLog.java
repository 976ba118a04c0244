package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.log.Control;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What the log means to one cache: whether it can be trusted, which keys are changing, and where its own writes go. */
public final class CacheLog {

    private final Context context;
    private final String cache;
    private final Trust trust;
    private final BooleanSupplier strict;
    private final RecentWrites recent;
    private final Link link;

    CacheLog(Context context, String cache, Trust trust, BooleanSupplier strict) {
        this.context = context;
        this.cache = cache;
        this.trust = trust;
        this.strict = strict;
        this.recent = context.caches.writesOf(cache);
        this.link = context.intents.link();
    }

    public String cache() {
        return cache;
    }

    public Link link() {
        return link;
    }

    public Trust trust() {
        return trust;
    }

    public RecentWrites recent() {
        return recent;
    }

    /** Returns the table of a cache, or those of all. */
    public Collection<RecentWrites> recentOf(String otherCache) {
        return otherCache.equals(Dependency.ANY_CACHE)
                ? context.caches.all()
                : List.of(context.caches.writesOf(otherCache));
    }

    /** Returns what an operator has set for the cache. */
    public Control control() {
        return context.controls.of(cache);
    }

    /**
     * Changes that on every instance.
     *
     * @throws UnavailableException if the cluster does not answer
     */
    public void control(UnaryOperator<Control> change) {
        context.controls.change(cache, change);
    }

    /** Tells whether a write has to wait for the other instances. */
    public boolean isStrict() {
        return strict.getAsBoolean();
    }

    /** Tells whether the application has opted out of waiting for the log, by having its records held back. */
    public boolean holdsBack() {
        return context.outbox.holdsBack();
    }

    /** Waits until a strict cache can be trusted, if the link is up. */
    public void awaitTrust() {
        context.heartbeats.awaitTrust(link.deadline());
    }

    /** Tells whether this instance would have heard of a write whose removal has yet to land. */
    public boolean isHeard() {
        long now = context.intents.clock().nanos();
        return trust.isFresh(now) && context.position.isComplete(now);
    }

    /** Tells the same, but lets an instance that is only behind catch up first. */
    public boolean hear(Deadline deadline) {
        if (!trust.isFresh(context.intents.clock().nanos())) {
            catchUp(System.nanoTime(), deadline);
        }
        return context.position.isComplete(context.intents.clock().nanos());
    }

    /**
     * Waits for the writes of a key that are under way, and tells whether its entry may then be used.
     *
     * @param patient whether the caller would rather wait than load beside another
     */
    public boolean awaitWrites(Key key, boolean patient, Deadline deadline) {
        if (!recent.isChanging(key, null)) {
            return true;
        }
        Duration patience = patient
                ? link.timeout().dividedBy(4).multipliedBy(3)
                : link.timeout().dividedBy(10);
        return await(new Change.Evict(key), patience, deadline);
    }

    /** Waits until this instance's own writes that a change meets have landed, and tells whether they have. */
    public boolean awaitOwnWrites(Change change, Deadline deadline) {
        return await(change, null, deadline);
    }

    /**
     * Returns once every write is known here that the log held at a reading of {@link System#nanoTime()}.
     *
     * @throws UnavailableException if that takes past the deadline
     */
    public void catchUp(long time, Deadline deadline) {
        context.position.catchUp(time, deadline);
    }

    public Intent newIntent() {
        return new Intent(context.intents, cache, recent);
    }

    public boolean hasRoomFor(int changes) {
        return context.outbox.hasRoomFor(cache, changes);
    }

    /** Leaves changes that have been made, and their intent, to the outbox. It never blocks. */
    public void queue(Intent intent, ChangeSet changes) {
        context.outbox.add(cache, intent, changes);
    }

    /** Evicts in the background, as a write of its own. It never blocks. */
    public void evictLater(List<Change> removals) {
        Intent intent = newIntent();
        intent.made(removals);
        queue(intent, ChangeSet.of(removals.toArray(Change[]::new)));
    }

    private boolean await(Change change, @Nullable Duration patience, Deadline deadline) {
        if (holdsBack() && !recent.await(change, null, deadline, () -> false)) {
            context.outbox.send();
        }
        return recent.await(change, patience, deadline, link::isUp);
    }

    /** What the logs of all caches share. */
    record Context(
            Caches caches,
            Intent.Context intents,
            Outbox outbox,
            Position position,
            Heartbeats heartbeats,
            Controls controls) {}
}
