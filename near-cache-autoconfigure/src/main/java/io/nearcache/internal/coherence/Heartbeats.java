package io.nearcache.internal.coherence;

import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Notice;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * This instance's side of strict caches. It trusts them from the sending of a heartbeat that it has read back: by then it has
 * read every intent before it, and the writer of any later one knows that it has to wait for this instance.
 */
final class Heartbeats {

    private static final Duration LONGEST_PERIOD = Duration.ofSeconds(1);

    private final Announcer announcer;
    private final Link link;
    private final Clock clock;
    private final SerialTask sender;
    private final Trust trust;
    private final Duration period;
    private final long trustMillis;

    // Guarded by this.
    private final List<Notice> due = new ArrayList<>();
    private CompletableFuture<@Nullable Void> nextReadBack = new CompletableFuture<>();
    private Deadline nextBeat = Deadline.in(Duration.ZERO);
    private boolean holding;
    private boolean stopped;
    private boolean unread;

    Heartbeats(Announcer announcer, Link link, Clock clock, Executor thread, Duration maxStaleness) {
        this.announcer = announcer;
        this.link = link;
        this.clock = clock;
        this.sender = new SerialTask(thread, this::sendDue);
        this.trust = new Trust(maxStaleness, Duration.ZERO, clock.nanos());
        clock.beforeSkip(trust::skip);
        this.period = Collections.min(List.of(maxStaleness.dividedBy(4), LONGEST_PERIOD));
        // Rounded up, so that no writer waits for too short a time.
        this.trustMillis = TimeUnit.NANOSECONDS.toMillis(Deadline.nanos(maxStaleness)) + 1;
    }

    /** Begins to send heartbeats, and returns the trust that they give. */
    synchronized Trust hold() {
        holding = true;
        beatIfDue();
        return trust;
    }

    synchronized boolean isHolding() {
        return holding;
    }

    /** An instance that cannot read the log sends no more, or it would hold up every writer and not just the first. */
    synchronized void beatIfDue() {
        if (holding && !stopped && !unread && nextBeat.hasPassed() && link.isUp()) {
            unread = true;
            nextBeat = Deadline.in(period);
            send(new Notice.Heartbeat(clock.nanos(), trustMillis));
        }
    }

    /** Waits for a heartbeat, as the first read of a strict cache has to. */
    void awaitTrust(Deadline deadline) {
        CompletableFuture<?> readBack;
        synchronized (this) {
            if (trust.isFresh(clock.nanos()) || stopped || !link.isUp()) {
                return;
            }
            nextBeat = Deadline.in(Duration.ZERO);
            beatIfDue();
            readBack = nextReadBack;
        }
        deadline.await(readBack);
    }

    synchronized void readBack(Notice.Heartbeat own) {
        unread = false;
        if (stopped || own.trustMillis() == 0) {
            trust.revoke(clock.nanos());
        } else {
            trust.confirm(own.sentAt());
        }
        nextReadBack.complete(null);
        nextReadBack = new CompletableFuture<>();
    }

    synchronized void answer(long origin, Notice.RollCall call) {
        if (holding && !stopped) {
            send(new Notice.Present(origin, call.number()));
        }
    }

    /** Ends the trust, as the heartbeat that was under way may have been missed too. */
    synchronized void missedWrites() {
        trust.revoke(clock.nanos());
        unread = false;
        nextBeat = Deadline.in(Duration.ZERO);
    }

    synchronized void start() {
        stopped = false;
        unread = false;
    }

    /** Ends the trust and says so, so that no writer waits for this instance. */
    synchronized void stop() {
        trust.revoke(clock.nanos());
        if (holding && !stopped) {
            send(new Notice.Heartbeat(clock.nanos(), 0));
        }
        stopped = true;
    }

    boolean isSending() {
        return sender.isActive();
    }

    private void send(Notice notice) {
        due.add(notice);
        sender.request();
    }

    private void sendDue() {
        boolean acknowledged = false;
        try {
            announcer.beginAlone(take(), link.deadline()).await();
            acknowledged = true;
        } catch (UnavailableException e) {
            // The trust runs out, and writers wait until it has.
        } finally {
            synchronized (this) {
                unread &= acknowledged;
            }
        }
    }

    private synchronized List<Notice> take() {
        List<Notice> taken = List.copyOf(due);
        due.clear();

        return taken;
    }
}
