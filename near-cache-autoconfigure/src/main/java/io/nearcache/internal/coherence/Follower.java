package io.nearcache.internal.coherence;

import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Pulse;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.InvalidationLog;
import io.nearcache.internal.remote.log.InvalidationLog.Item;
import io.nearcache.internal.remote.log.InvalidationLog.Page;
import io.nearcache.internal.remote.log.InvalidationLog.Read;
import io.nearcache.internal.remote.log.LogRecord;
import io.nearcache.internal.remote.log.Notice;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Reads the invalidation log, on one thread at a time.
 *
 * <p>Every read starts at the <em>anchor</em>, the last record seen, and not after it. If the answer begins with that very
 * record and has no gap, nothing was lost, whatever happened to the connection. If the log has moved past the anchor, we
 * have missed writes, and drop all near copies. If something else is in its place, the log is not the one that we wrote
 * to, so the maps may hold what we evicted, and are cleared too. The same holds if the log lacks a record of ours: the
 * sides of a split brain share the records from before it, and the anchor may still be one of those.
 */
final class Follower {

    private static final Log logger = LogFactory.getLog(Follower.class);
    private static final Duration MAX_PROBE_INTERVAL = Duration.ofSeconds(1);
    private static final Duration MAX_RETRY_PAUSE = Duration.ofMillis(100);

    private final Cluster cluster;
    private final Link link;
    private final InvalidationLog log;
    private final Trust trust;
    private final Clock clock;
    private final Listener listener;
    private final Duration probeInterval;
    private final Pulse pulse;

    private @Nullable Item anchor;
    private boolean historyLost;
    private Deadline nextProbe = Deadline.in(Duration.ZERO);
    private Set<?> members = Set.of();
    private Set<?> membersBeforeGap = Set.of();
    private Deadline gapJudgedUntil = Deadline.in(Duration.ZERO);
    private boolean connectionUntold;
    private boolean anchorUntold;
    private boolean lossUntold;

    /** The time since the epoch until which we followed the log, by our clock or that of any writer, if later. */
    private long knownUntil;

    private long knownBeforeGap;
    private long waitingSince;
    private volatile @Nullable Read waiting;

    Follower(Cluster cluster, Trust trust, Clock clock, Duration maxStaleness, Listener listener) {
        this.cluster = cluster;
        this.link = cluster.link();
        this.log = cluster.log();
        this.trust = trust;
        this.clock = clock;
        this.listener = listener;
        this.probeInterval = shorter(maxStaleness.dividedBy(4), MAX_PROBE_INTERVAL);
        this.pulse = new Pulse("the follower of the invalidation log", link.timeout());
    }

    void follow(BooleanSupplier running) {
        Runnable round = pulse.after(() -> {
            try {
                step(running);
            } catch (UnavailableException e) {
                backOff();
            }
        });
        waiting = null;
        pulse.start();
        while (running.getAsBoolean()) {
            // Without its follower an instance would never use the cluster again.
            if (!Threads.survive("Could not follow the invalidation log; trying again", round)) {
                backOff();
            }
        }
        pulse.stop();
    }

    Pulse pulse() {
        return pulse;
    }

    /** Makes {@link #follow} look at its condition again. */
    void wake() {
        Read read = waiting;
        if (read != null) {
            read.giveUp();
        }
    }

    private void step(BooleanSupplier running) {
        Item from = anchor;
        if (cluster.isMerging()) {
            pause();
        } else if (!gapJudgedUntil.hasPassed() && !cluster.members().containsAll(membersBeforeGap)) {
            // A client learns of changed members a little after it reconnects, so a gap is judged again for a while.
            judgeGapAgain();
        } else if (from == null) {
            startAfresh();
        } else if (anchorUntold) {
            listener.anchored(from.sequence(), lossUntold);
            anchorUntold = false;
            lossUntold = false;
        } else if (!link.isUp() || nextProbe.hasPassed()) {
            probe(from);
        } else {
            awaitRecords(from, running);
        }
    }

    private void startAfresh() {
        // Each instance finds the loss for itself, and one that comes late must not empty what the others have
        // refilled.
        boolean clears = historyLost && !log.lastClear().beganAfter(Math.max(knownUntil, log.acknowledgedAtMillis()));
        long began = System.currentTimeMillis();
        if (clears) {
            // A trial first: an instance that can clear but not append would otherwise clear again and again.
            log.appendAnchor(List.of());
            cluster.clearAllMaps();
        }
        Set<?> membersNow = cluster.members();
        Item first = log.appendAnchor(clears ? List.of(new Notice.AllCleared()) : List.of());
        // Only now: a copy that was fetched before the anchor has no record after it that would drop it.
        listener.missedWrites();
        anchor = first;
        anchorUntold = true;
        lossUntold |= historyLost;
        knownUntil = Math.max(knownUntil, began);
        historyLost = false;
        members = membersNow;
        nextProbe = Deadline.in(Duration.ZERO);
        if (clears) {
            log.lastClear().note(began);
        }
    }

    /** The log that overran us was another one. What we have written since is guarded by the new anchor. */
    private void judgeGapAgain() {
        if (anchor != null && log.lastClear().beganAfter(knownBeforeGap)) {
            membersBeforeGap = Set.of();
        } else {
            loseHistory();
        }
    }

    private void probe(Item from) {
        long epoch = link.epoch();
        long sentAt = clock.nanos();
        BooleanSupplier ownRecordsRead = log.ownRecordsRead();
        Page page = log.read(from.sequence());
        if (!apply(page, from, sentAt) || !page.reachesTail()) {
            return;
        }
        if (!ownRecordsRead.getAsBoolean()) {
            loseHistory();
        } else if (link.isUp() ? connectionUntold : goUp(epoch)) {
            listener.connected();
            connectionUntold = false;
        }
    }

    private boolean goUp(long epoch) {
        connectionUntold = true;
        return link.goUp(epoch);
    }

    private void awaitRecords(Item from, BooleanSupplier running) {
        Read read = waiting;
        if (read == null) {
            waitingSince = clock.nanos();
            read = log.beginWaitingRead(from.sequence());
            waiting = read;
        }
        Page page = running.getAsBoolean() ? read.await(nextProbe) : null;
        if (page != null) {
            waiting = null;
            apply(page, from, waitingSince);
        }
    }

    /** Applies the records after the anchor, and tells whether they follow from it. */
    private boolean apply(Page page, Item from, long sentAt) {
        List<Item> items = page.items();
        if (items.isEmpty() || items.get(0).sequence() != from.sequence()) {
            anchorIsGone(!items.isEmpty() && items.get(0).sequence() > from.sequence());
            return false;
        }
        if (!isSameRecord(items.get(0), from)) {
            loseHistory();
            return false;
        }
        knownUntil = Math.max(knownUntil, System.currentTimeMillis());
        for (int i = 1; i < items.size(); i++) {
            Item item = items.get(i);
            LogRecord record = item.record();
            if (record == null || item.sequence() != from.sequence() + i) {
                anchorIsGone(true);
                return false;
            }
            listener.received(record, item.sequence());
            log.markRead(record);
            knownUntil = Math.max(knownUntil, record.sentAtMicros() / 1000);
            anchor = item;
            waiting = null;
        }
        if (page.reachesTail()) {
            confirm(sentAt);
        }
        return true;
    }

    private void confirm(long sentAt) {
        trust.confirm(sentAt);
        nextProbe = Deadline.in(probeInterval.minusNanos(Math.max(0, clock.nanos() - sentAt)));
        members = cluster.members();
    }

    private void anchorIsGone(boolean overrun) {
        // A log that has moved on may also be another log. Then members have gone, since they come back as others.
        if (!overrun || !cluster.members().containsAll(members)) {
            loseHistory();
            return;
        }
        logger.warn("Records of the invalidation log were overwritten or unreadable, so all near copies are dropped");
        membersBeforeGap = members;
        knownBeforeGap = Math.max(knownUntil, log.acknowledgedAtMillis());
        gapJudgedUntil = Deadline.in(MAX_PROBE_INTERVAL.multipliedBy(3));
        anchor = null;
        waiting = null;
    }

    private void loseHistory() {
        link.pause("the cluster has lost the invalidation log");
        logger.warn("The invalidation log was lost or replaced, as after a restart of the cluster or a split brain, "
                + "so all caches are cleared, unless another instance has done that since");
        historyLost = true;
        membersBeforeGap = Set.of();
        anchor = null;
        waiting = null;
    }

    private void backOff() {
        waiting = null;
        pause();
    }

    private void pause() {
        LockSupport.parkNanos(shorter(probeInterval, MAX_RETRY_PAUSE).toNanos());
    }

    private static boolean isSameRecord(Item item, Item other) {
        return item.record() != null && other.record() != null && item.record().isSameAs(other.record());
    }

    private static Duration shorter(Duration one, Duration other) {
        return one.compareTo(other) < 0 ? one : other;
    }

    /** What the follower finds. Only {@link #anchored} may block. */
    interface Listener {

        void received(LogRecord record, long sequence);

        void missedWrites();

        /** The follower goes on from a new anchor. This is repeated until it does not throw. */
        void anchored(long sequence, boolean logWasLost);

        void connected();
    }
}
