package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.OwnIntent;
import io.nearcache.internal.engine.MapWrites.Write;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.UnavailableException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Puts, evicts and clears. {@link #deliver} is the whole of it, for one call, a commit and the outbox alike: it changes the
 * map, drops this instance's copies, and has the log told. What cannot be waited for goes to the outbox.
 */
public final class WritePath {

    private static final int CHANGES_A_ROUND = 500;

    private final SharedEntries entries;
    private final SharedTier shared;
    private final MapWrites map;
    private final Fills fills;
    private final Notifier notifier;
    private final CacheLog log;
    private final Counters counters;

    public WritePath(
            SharedEntries entries,
            SharedTier shared,
            MapWrites map,
            Fills fills,
            Notifier notifier,
            CacheLog log,
            Counters counters) {
        this.entries = entries;
        this.shared = shared;
        this.map = map;
        this.fills = fills;
        this.notifier = notifier;
        this.log = log;
        this.counters = counters;
    }

    Intent intend() {
        return new Intent(this, entries, shared, log);
    }

    /** One deadline for all: the writes that miss it go to the outbox, and the caller is never held up for longer. */
    void write(Intent intent, List<Change> changes, Collection<Load> loads) {
        Deadline deadline = carryOut(intent, map.of(changes, intent, false), true);
        fills.store(loads, deadline);
    }

    /** @param repeated whether a commit will make them again, and so be the write that others have to give way to */
    boolean remove(ChangeSet removals, boolean repeated) {
        Intent intent = intend();
        List<Write> writes = map.of(removals.toList(), intent, true);
        carryOut(intent, writes, !repeated);
        return writes.stream().noneMatch(write -> write.failed)
                && writes.stream().anyMatch(write -> write.hadValue);
    }

    /** Delivers what has waited in the outbox, and returns the changes that failed. */
    List<Change> deliverQueued(List<Change> changes, Deadline deadline, Consumer<List<Change>> announce) {
        List<Write> writes = map.of(changes, null, false);
        deliver(writes, deadline, () -> {}, announce);
        return changesOf(writes, write -> write.failed);
    }

    void forget(Change change) {
        notifier.forget(change);
    }

    private Deadline carryOut(Intent intent, List<Write> writes, boolean entersHistory) {
        long madeBy = System.nanoTime();
        List<Change> changes = changesOf(writes, write -> true);
        counters.invalidationsSent.add(changes.size());
        counters.puts.add(
                changesOf(writes, write -> write.change instanceof Change.Put).size());
        boolean mayDeliver = false;
        boolean delivered = false;
        Deadline deadline;
        try {
            mayDeliver = changes.isEmpty() || intent.open(changes);
            deadline =
                    mayDeliver && !EventLoops.isCurrentThread() ? deliverInRounds(intent, writes) : shared.deadline();
            delivered = mayDeliver && !EventLoops.isCurrentThread();
        } finally {
            List<Change> queued = delivered ? changesOf(writes, write -> write.failed) : changes;
            if (mayDeliver && EventLoops.isCurrentThread()) {
                notifier.queue(queued, intent.own());
            } else {
                notifier.queueRemovals(queued);
            }
            if (entersHistory) {
                changes.forEach(change -> log.record(change, madeBy));
            }
            intent.end(queued);
        }
        if (!mayDeliver) {
            intent.fail();
        }
        return deadline;
    }

    private Deadline deliverInRounds(Intent intent, List<Write> writes) {
        Deadline deadline = shared.deadline();
        for (int from = 0; from < writes.size(); ) {
            // A scan has a deadline for each page, so it goes alone and the rest has a new one.
            boolean scans = writes.get(from).change instanceof Change.Matching;
            List<Write> round = writes.subList(from, Math.min(writes.size(), from + (scans ? 1 : CHANGES_A_ROUND)));
            Deadline ofRound = deadline;
            deliver(intent.own(), round, ofRound, scans ? shared::deadline : () -> ofRound);
            deadline = scans && !round.get(0).failed ? shared.deadline() : deadline;
            from += round.size();
        }
        return deadline;
    }

    /** With an intent beside the calls or before them, the others distrust the keys until its end, so nobody waits for that. */
    private void deliver(OwnIntent intent, List<Write> writes, Deadline deadline, Supplier<Deadline> ofLog) {
        List<Change> changes = changesOf(writes, write -> true);
        // An earlier write that is still queued must not land after these.
        if (!notifier.awaitQueued(changes, deadline)) {
            writes.forEach(write -> write.failed = true);
        } else if (intent.isOut() || goBesideIntent(writes)) {
            deliver(
                    writes,
                    deadline,
                    () -> intent.announce(changes, ofLog.get()).await(),
                    intent::made);
        } else {
            deliver(writes, deadline, () -> {}, made -> notifier.tell(made, ofLog.get()));
        }
    }

    private boolean goBesideIntent(List<Write> writes) {
        return log.sendsIntents()
                && log.sharesRecords()
                && writes.stream().allMatch(Write::goesBesideIntent)
                && writes.stream().anyMatch(Write::hasEntry);
    }

    private void deliver(List<Write> writes, Deadline deadline, Runnable tellBeside, Consumer<List<Change>> tellAfter) {
        writes.forEach(write -> write.attempt(() -> write.removeOldValue(deadline)));
        try {
            tellBeside.run();
            map.settlePuts(writes, deadline);
            writes.forEach(write -> write.attempt(() -> write.forgetAndSendNewValue(deadline)));
            // The old values are gone, so the others need not wait for the new ones.
            tellAfter.accept(changesOf(writes, write -> !write.failed));
        } catch (UnavailableException e) {
            writes.forEach(write -> write.failed = true);
        }
        writes.forEach(write -> write.attempt(write::finish));
    }

    private static List<Change> changesOf(List<Write> writes, Predicate<Write> wanted) {
        List<Change> changes = new ArrayList<>(writes.size());
        for (Write write : writes) {
            if (wanted.test(write)) {
                changes.add(write.change);
            }
        }
        return changes;
    }
}
