package io.nearcache.internal.coherence;

import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.Notice;
import io.nearcache.internal.remote.SerialTask;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The notices that end intents. Nobody waits for them: they ride on the next record, or follow within milliseconds. Those of
 * one intent stay together and in order, since its end must not be read before its writes.
 */
final class Confirmations {

    private static final long WAIT_FOR_A_RIDE_NANOS = 1_000_000;
    private static final int MAX_SENT_AT_ONCE = 5000;

    private final Link link;
    private final SerialTask sender;
    private final Consumer<List<Notice>> append;

    // Guarded by this.
    private final Deque<Group> waiting = new ArrayDeque<>();
    private int unacknowledged;

    /** Keeps the thread from being woken for each of a run of writes. */
    private volatile boolean busy;

    Confirmations(Link link, Executor thread, Consumer<List<Notice>> append) {
        this.link = link;
        this.sender = new SerialTask(thread, this::sendAll);
        this.append = append;
    }

    synchronized void add(List<Notice> notices) {
        Group group = new Group(notices, System.nanoTime());
        waiting.add(group);
        unacknowledged += group.writes();
        busy = true;
    }

    /** Takes the groups at the head that a record accepts. They must be {@linkplain #settle settled}. */
    synchronized List<Group> take(Predicate<Group> accepted) {
        List<Group> taken = new ArrayList<>();
        while (!waiting.isEmpty() && accepted.test(waiting.element())) {
            taken.add(waiting.remove());
        }
        return taken;
    }

    synchronized void settle(List<Group> taken, boolean acknowledged) {
        for (int i = taken.size() - 1; i >= 0; i--) {
            if (acknowledged) {
                unacknowledged -= taken.get(i).writes();
            } else {
                waiting.addFirst(taken.get(i));
            }
        }
    }

    synchronized int size() {
        return unacknowledged;
    }

    synchronized Optional<Duration> ageOfOldest() {
        return Optional.ofNullable(waiting.peek()).map(group -> Duration.ofNanos(System.nanoTime() - group.addedAt));
    }

    /** Has those that find no ride appended in the background, if the link is up. */
    void send() {
        if (link.isUp() && hasWaiting()) {
            sender.request();
        }
    }

    private void sendAll() {
        while (link.isUp() && (busy || hasWaiting())) {
            busy = false;
            LockSupport.parkNanos(WAIT_FOR_A_RIDE_NANOS);
            sendOverdue();
        }
    }

    private void sendOverdue() {
        long addedBy = System.nanoTime() - WAIT_FOR_A_RIDE_NANOS;
        List<Notice> notices = new ArrayList<>();
        List<Group> taken = take(group ->
                group.addedAt - addedBy <= 0 && notices.size() < MAX_SENT_AT_ONCE && notices.addAll(group.notices));
        boolean acknowledged = false;
        try {
            if (!taken.isEmpty()) {
                append.accept(notices);
            }
            acknowledged = true;
        } catch (UnavailableException e) {
            // They are sent again, at once or after the outage.
        } finally {
            settle(taken, acknowledged);
        }
    }

    private synchronized boolean hasWaiting() {
        return !waiting.isEmpty();
    }

    record Group(List<Notice> notices, long addedAt) {

        int writes() {
            return Math.max(1, notices.size() - 1);
        }
    }
}
