package io.nearcache.internal.engine;

import io.micrometer.observation.Observation;
import io.nearcache.StrictWriteException;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.Intent;
import io.nearcache.internal.coherence.RecentWrites;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Rule 1: one write of one cache, from whichever front end, thread or transaction. This comment is the protocol.
 *
 * <pre>
 *   [I: may change]   the change   W: has changed   remove or replace the entries   K and D: confirmed
 *      {@link #plan}                   {@link #make}         {@link MapWrites}                 {@link Intent#end}
 * </pre>
 *
 * <p><b>The log comes first.</b> No entry is removed or replaced before the log has acknowledged its {@code W}, and none is
 * confirmed before the map has. So whoever finds an entry gone finds the reason in the log, which is what {@link Store} relies
 * on. A value only ever enters the map by replacing bytes that its writer has seen, so a call that lands late changes nothing.
 *
 * <p><b>From W until its confirmation</b>, an instance that has read it has no copy of those keys, and neither serves nor stores
 * their entries. That is why an evict need only wait for its record. The writer's own table of {@link RecentWrites} knows at
 * once. Another instance serves from either tier only within {@code max-staleness} of having read the log to its tail, and not
 * while a write that it may have missed could still be open. A strict write also waits for each of them to say that it has read
 * the {@code W}, or for that time to pass.
 *
 * <p><b>A running load</b> took its lease before it read anything. If that was before the removal, the removal takes away the
 * lease or the value that has replaced it. If it was after, the load has seen the change. Work that began before its lease, or
 * that read other results, is judged by the log.
 *
 * <p><b>A dead writer</b> leaves an intent that is neither renewed nor confirmed, and after {@code lease-time} any instance makes
 * it an evict of its own. So a change is safe from the first notice on. An {@code I} comes before a method of unknown length, and
 * leaves the old value readable. A commit is short, so it sends its {@code W} ahead, and waits for nothing afterwards unless
 * that has lapsed.
 *
 * <p><b>What cannot be done now</b> goes to the {@link Outbox}, which takes the same steps in the same order. A put that is
 * refused, or in doubt, becomes an evict, which is safe at any later time.
 *
 * <p>A write ends with {@link #make}, {@link #cancel} or {@link #giveUp}, on any thread.
 */
public final class Write {

    private final MapWrites map;
    private final CacheLog log;
    private final Intent intent;
    private final MapWrites.Notes notes;
    private final boolean strict;
    private final AtomicBoolean ended = new AtomicBoolean();
    private volatile boolean mayFail = true;
    private volatile boolean refused;
    private @Nullable BooleanSupplier planned;

    Write(MapWrites map) {
        this.map = map;
        this.log = map.log();
        this.intent = log.newIntent();
        this.notes = map.new Notes();
        this.strict = log.isStrict();
    }

    /**
     * Begins to announce changes that are yet to be made, which has to be {@linkplain #await awaited}. The values of its puts play
     * no part.
     *
     * @param imminent whether they are made at once, as by a commit
     */
    public Write plan(ChangeSet changes, boolean imminent) {
        List<Change> all = changes.toList();
        renew(true);
        intent.plan(all, imminent || strict);
        planned = !mayWait() ? () -> false : log.holdsBack() ? () -> true : announce(all, imminent || strict);
        return this;
    }

    /** Tells only this instance of imminent changes, which an earlier plan stands for in the log. */
    public void planHere(ChangeSet changes) {
        intent.plan(changes.toList(), true);
    }

    /**
     * Waits for what was planned.
     *
     * @throws StrictWriteException if it is strict, and the other instances cannot be told
     */
    public void await() {
        BooleanSupplier heard = planned;
        planned = null;
        failUnless(heard == null || observed("announce", intent::changes, heard));
    }

    /**
     * Follows the change.
     *
     * @throws StrictWriteException if it is strict, and the other instances cannot be told. Its removals are then queued
     */
    public void make(ChangeSet changes) {
        if (ended.getAndSet(true)) {
            Write another = new Write(map);
            another.mayFail = mayFail;
            another.make(changes);
        } else {
            observed("change", changes::toList, () -> make(changes, map.waitsFor(changes), null));
        }
    }

    /** Makes evicts or a clear and waits for the map, and tells whether there is known to have been a value. */
    boolean remove(ChangeSet removals) {
        AtomicBoolean hadValue = new AtomicBoolean(map.hasValueHere(removals));
        return observed("change", removals::toList, () -> make(removals, true, hadValue)) && hadValue.get();
    }

    /** Tells whether all changes have landed. */
    private boolean make(ChangeSet changes, boolean waitsForMap, @Nullable AtomicBoolean hadValue) {
        renew(true);
        List<Change> all = changes.toList();
        map.count(all);
        if (all.size() == 1
                && all.get(0) instanceof Change.Put put
                && put.basis() != null
                && put.basis().afterMiss()
                && !strict) {
            intent.weigh(RecentWrites.Weight.PUT_AFTER_MISS);
        }
        boolean landsHere = waitsForMap && mayWait() && map.awaitEarlierWrites(all);
        boolean heldBack = log.holdsBack() && !landsHere;
        boolean logged = false;
        boolean landed;
        try {
            intent.made(all);
            logged = all.isEmpty()
                    || (!refused
                            && !EventLoops.isCurrentThread()
                            && (heldBack || announce(all, true).getAsBoolean()));
            if (logged && landsHere) {
                map.landAll(intent, changes, notes, hadValue);
            }
        } finally {
            landed = changes.isEmpty();
            finish(
                    EventLoops.isCurrentThread() && !strict
                            ? map.toQueue(intent, changes)
                            : changes.replacePuts(Change::asRemoval));
        }
        failUnless(logged);
        return landed;
    }

    /**
     * Makes changes that hold only if their entries are still as they were seen, and tells whether it made any.
     *
     * @param inDoubt follows a call that got no answer, and is given what confirms the write. With none, the keys are evicted
     * @throws UnavailableException if the cluster does not answer
     */
    boolean swap(List<Key> keys, BooleanSupplier call, @Nullable Consumer<Runnable> inDoubt) {
        List<Change> all = keys.stream().<Change>map(Change.Evict::new).toList();
        Runnable confirm = () -> {
            intent.made(all);
            intent.landed(all);
            intent.end();
        };
        Runnable ending = intent::end;
        Observation observation = map.observe("change", () -> all);
        try {
            intent.plan(all, true);
            intent.announce(all, true, strict, log.link().deadline()).await();
            ending = inDoubt == null ? this::giveUp : () -> inDoubt.accept(confirm);
            boolean changed = call.getAsBoolean();
            map.count(changed ? all : List.of());
            ending = changed ? confirm : intent::end;
            return changed;
        } finally {
            ending.run();
            observation.stop();
        }
    }

    /** Says that a commit will make the same removals again, and so be the write that results have to give way to. */
    public Write repeatedByCommit() {
        intent.weigh(RecentWrites.Weight.EARLY_REMOVAL);
        return this;
    }

    /** Says that the change is made whatever becomes of the cache, so that even a strict write throws nothing. */
    public Write neverFail() {
        mayFail = false;
        return this;
    }

    /** Says whether the change is still being worked on. If not, and no more is heard, the write is given up. */
    public void renew(boolean wanted) {
        intent.renew(wanted, this::giveUp);
    }

    /** Ends it with no change, unless it has ended. It never blocks. */
    public void cancel() {
        if (!ended.getAndSet(true)) {
            finish(new ChangeSet());
        }
    }

    /** Evicts what was planned, unless it has ended, since nobody will say whether the change was made. It never blocks. */
    public void giveUp() {
        if (!ended.getAndSet(true)) {
            List<Change> removals = intent.changes();
            renew(true);
            intent.made(removals);
            finish(ChangeSet.of(removals.toArray(Change[]::new)));
        }
    }

    RecentWrites.Open open() {
        return intent.open();
    }

    /** Sends the record, and beside it asks for the entries that the puts are to replace. */
    private BooleanSupplier announce(List<Change> changes, boolean imminent) {
        try {
            Deadline deadline = log.link().deadline();
            Runnable noted = notes.ask(changes, deadline);
            Reply reply = intent.announce(changes, imminent, strict, deadline);
            return () -> {
                try {
                    return reply.await();
                } catch (UnavailableException e) {
                    return false;
                } finally {
                    noted.run();
                }
            };
        } catch (UnavailableException e) {
            return () -> false;
        }
    }

    private boolean observed(String step, Supplier<List<Change>> changes, BooleanSupplier work) {
        Observation observation = map.observe(step, changes);
        try {
            return work.getAsBoolean();
        } catch (RuntimeException e) {
            observation.error(e);
            throw e;
        } finally {
            observation.stop();
        }
    }

    private void finish(ChangeSet rest) {
        notes.release();
        if (rest.isEmpty()) {
            intent.end();
        } else {
            log.queue(intent, rest);
        }
    }

    private boolean mayWait() {
        return !EventLoops.isCurrentThread() && log.link().isUp();
    }

    private void failUnless(boolean heard) {
        refused |= strict && !heard;
        if (strict && !heard && mayFail) {
            throw new StrictWriteException(
                    "A strict write cannot be made: "
                            + (EventLoops.isCurrentThread()
                                    ? "it has to wait for the other instances, which would block this event loop. Make it in an annotated method that "
                                            + "returns a Mono, a Flux or a CompletableFuture, or on Schedulers.boundedElastic()"
                                    : "the Hazelcast cluster does not answer, so other instances may go on serving the old value. Try again when it is back"));
        }
    }
}
