package io.nearcache.internal.engine;

import io.nearcache.StrictWriteException;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.OwnIntent;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.LeaseRequest;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.SharedEntries.Wanted;
import io.nearcache.internal.remote.UnavailableException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One write of one cache, which may begin before its change does. If it is {@linkplain #plan planned}, the other instances make
 * the evict should this one die, and each put notes the entry that it is to replace. It ends with {@link #write},
 * {@link #cancel} or {@link #giveUp}, on any thread.
 */
public final class Intent {

    /** Further puts of one commit take their notes afterwards. */
    private static final int MAX_NOTES = 500;

    private final WritePath writes;
    private final SharedEntries entries;
    private final SharedTier shared;
    private final CacheLog log;
    private final OwnIntent own;
    private final Map<Key, Note> notes = new ConcurrentHashMap<>(2);

    private volatile boolean mayFail = true;
    private volatile boolean refused;
    private Runnable planned = () -> {};

    Intent(WritePath writes, SharedEntries entries, SharedTier shared, CacheLog log) {
        this.writes = writes;
        this.entries = entries;
        this.shared = shared;
        this.log = log;
        this.own = log.newIntent();
    }

    /** Begins to announce changes that are yet to be made. The values of its puts play no part. It has to be {@linkplain #await awaited}. */
    public Intent plan(ChangeSet changes) {
        List<Change> all = changes.toList();
        if (EventLoops.isCurrentThread() || !shared.isUp()) {
            planned = () -> requireUnlessBounded(false);
            return this;
        }
        Deadline deadline = shared.deadline();
        Map<Key, LeaseRequest> requests = new HashMap<>();
        for (Change change : all) {
            if (change instanceof Change.Put put
                    && !put.key().isLocal()
                    && !notes.containsKey(put.key())
                    && notes.size() + requests.size() < MAX_NOTES) {
                requests.put(put.key(), entries.request(put.key(), Wanted.REPLACEMENT, deadline, lease -> {}));
            }
        }
        own.renew(true);
        BooleanSupplier heard = announce(all, true, deadline);
        planned = () -> {
            boolean acknowledged = heard.getAsBoolean();
            takeNotes(requests);
            requireUnlessBounded(acknowledged);
        };
        return this;
    }

    /**
     * Waits for what was planned, for no longer than a call may take or, if it is strict, than another instance trusts its copies.
     *
     * @throws StrictWriteException if it is strict, and the other instances cannot be told
     */
    public void await() {
        Runnable waiting = planned;
        planned = () -> {};
        waiting.run();
    }

    /** Says that the change is made whatever becomes of the cache, so that even a strict write throws nothing. */
    public Intent neverFail() {
        mayFail = false;
        return this;
    }

    /** Says whether the change is still being worked on. If not, and no more is heard, the intent is given up. */
    public void renew(boolean wanted) {
        own.renew(wanted);
    }

    /**
     * Makes changes, and then stores the results of {@linkplain Load#prepare prepared} loads, all within one deadline.
     *
     * @throws StrictWriteException if it is strict, and the other instances cannot be told. Its removals are then queued
     */
    public void write(ChangeSet changes, Collection<Load> fills) {
        Intent open = this;
        if (own.hasEnded()) {
            open = writes.intend();
            open.mayFail = mayFail;
        }
        writes.write(open, changes.toList(), fills);
    }

    /** Ends it with no change, unless it has ended. It never blocks. */
    public void cancel() {
        end(List.of());
    }

    /** Evicts what was planned, unless it has ended. It never blocks. */
    public void giveUp() {
        own.giveUp();
        cancel();
    }

    OwnIntent own() {
        return own;
    }

    /** Returns the lease that a put noted, which is then the caller's to end. */
    @Nullable
    Note takeNote(Key key) {
        Note note = notes.remove(key);
        if (note != null) {
            shared.forget(note.lease);
        }
        return note;
    }

    /** Makes changes known on this instance and, if it is strict, on all. Tells whether they may now be delivered. */
    boolean open(List<Change> changes) {
        if (!own.isStrict()) {
            own.add(changes, false);
            return true;
        }
        return !refused
                && !EventLoops.isCurrentThread()
                && announce(changes, false, shared.deadline()).getAsBoolean();
    }

    void end(List<Change> queued) {
        own.end(queued);
        notes.keySet().forEach(key -> Optional.ofNullable(notes.remove(key))
                .ifPresent(note -> shared.release(note.lease, false)));
    }

    void fail() {
        refused = true;
        if (mayFail) {
            throw new StrictWriteException(
                    "A strict write cannot be made: "
                            + (EventLoops.isCurrentThread()
                                    ? "it has to wait for the other instances, which would block this event loop. Make it in an annotated method that "
                                            + "returns a Mono, a Flux or a CompletableFuture, or on Schedulers.boundedElastic()"
                                    : "the Hazelcast cluster does not answer, so other instances may go on serving the old value. Try again when it is back"));
        }
    }

    private void requireUnlessBounded(boolean acknowledged) {
        if (own.isStrict() && !acknowledged) {
            fail();
        }
    }

    private BooleanSupplier announce(List<Change> changes, boolean ahead, Deadline deadline) {
        own.add(changes, ahead);
        if (own.isStrict()) {
            changes.forEach(writes::forget);
        }
        try {
            Reply reply = log.sendsIntents() ? own.announce(changes, deadline) : Reply.of(true);
            return () -> {
                try {
                    return reply.await();
                } catch (UnavailableException e) {
                    return false;
                }
            };
        } catch (UnavailableException e) {
            return () -> false;
        }
    }

    private void takeNotes(Map<Key, LeaseRequest> requests) {
        LeaseRequest.awaitAll(requests.values());
        requests.forEach((key, request) -> {
            if (request.await() instanceof Lookup.Leased leased) {
                shared.keep(leased.lease(), this);
                notes.put(key, new Note(leased.lease(), System.nanoTime()));
            }
        });
    }

    /** The entry or lease that a put is to replace, and the reading of {@link System#nanoTime()} by which it was there. */
    record Note(Lease lease, long takenBy) {}
}
