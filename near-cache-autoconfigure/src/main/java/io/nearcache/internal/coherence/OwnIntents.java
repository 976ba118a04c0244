package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.InvalidationLog;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.Notice;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;

/** What this instance's intents share: it sends, renews and ends them. */
final class OwnIntents {

    /** A method that runs for longer is taken to have hung, or its future to be lost. */
    static final long LONGEST_NANOS = TimeUnit.HOURS.toNanos(6);

    private final Announcer announcer;
    private final InvalidationLog log;
    private final Link link;
    private final OpenIntents open;
    private final Endings endings;
    private final Holders holders;
    private final BiConsumer<String, List<Change>> evict;
    private final Clock clock;
    private final long leaseNanos;
    private final AtomicLong numbers = new AtomicLong();
    private final Set<OwnIntent> running = ConcurrentHashMap.newKeySet();

    /** @param evict queues removals */
    OwnIntents(
            Announcer announcer,
            Cluster cluster,
            OpenIntents open,
            Endings endings,
            Holders holders,
            BiConsumer<String, List<Change>> evict,
            Clock clock,
            Duration leaseTime) {
        this.announcer = announcer;
        this.log = cluster.log();
        this.link = cluster.link();
        this.open = open;
        this.endings = endings;
        this.holders = holders;
        this.evict = evict;
        this.clock = clock;
        this.leaseNanos = Deadline.nanos(leaseTime);
    }

    boolean anyRunning() {
        return !running.isEmpty();
    }

    /** Renews those that are due. It waits for the cluster. */
    void keepUp() {
        for (OwnIntent intent : running) {
            try {
                intent.keepUp();
            } catch (UnavailableException e) {
                // It is tried again, and adopted by the others if it comes to that.
            }
        }
    }

    OpenIntents open() {
        return open;
    }

    long now() {
        return clock.nanos();
    }

    Deadline deadline() {
        return link.deadline();
    }

    long nextNumber() {
        return numbers.incrementAndGet();
    }

    void requireLink() {
        link.requireUp();
    }

    boolean isDue(long sentAt) {
        return now() - sentAt >= leaseNanos / 3;
    }

    /** Tells whether the others may adopt it before a write that begins now has landed. */
    boolean hasLapsed(long renewedAt) {
        return now() - renewedAt >= leaseNanos / 4 * 3;
    }

    boolean isOver(long renewsUntil) {
        return now() - renewsUntil >= leaseNanos / 2;
    }

    void lookAfter(OwnIntent intent) {
        running.add(intent);
    }

    Reply send(List<Notice> notices, boolean strict, Deadline deadline) {
        if (!strict) {
            return announcer.begin(notices, deadline);
        }
        Holders.Call call = holders.newCall(nextNumber());
        notices.add(new Notice.RollCall(call.number()));
        Reply appended = announcer.begin(notices, deadline);
        return () -> appended.await() && call.await(deadline);
    }

    Notice endOf(long number) {
        return new Notice.Confirmed(log.origin(), number);
    }

    void evict(String cache, List<Change> removals) {
        evict.accept(cache, removals);
    }

    void confirm(List<Notice> notices) {
        announcer.confirm(notices);
    }

    /** Repeats the end of an intent, unless the first is still to come. */
    void confirmAgain(OwnIntent intent, long number) {
        if (!endings.holds(intent)) {
            confirm(List.of(endOf(number)));
        }
    }

    void end(OwnIntent intent, String cache, List<Notice> confirmation, List<Change> queued) {
        running.remove(intent);
        Runnable close = () -> {
            open.remove(intent);
            if (!confirmation.isEmpty()) {
                confirm(confirmation);
            }
        };
        if (queued.isEmpty() || !intent.isOut()) {
            close.run();
            return;
        }
        if (!intent.isStrict()) {
            // Here the outbox already keeps readers from the old value, and a queued put must not meet its own intent.
            open.remove(intent);
        }
        endings.add(intent, cache, queued, close);
    }
}
