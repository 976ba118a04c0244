package io.nearcache.internal.coherence;

import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Portion;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Notice;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;

/** Appends the notices that confirm writes. Nobody waits for them, so they go in the background, in order, until the log has them. */
final class Confirmations {

    private final Announcer announcer;
    private final Link link;
    private final SerialTask sender;

    private final Portion portion = new Portion(1, 5000);

    // Guarded by this.
    private final Deque<Waiting> waiting = new ArrayDeque<>();
    private int writes;

    Confirmations(Announcer announcer, Link link, Executor thread) {
        this.announcer = announcer;
        this.link = link;
        this.sender = new SerialTask(thread, this::sendAll);
    }

    void add(List<Notice> notices) {
        long now = System.nanoTime();
        synchronized (this) {
            notices.forEach(notice -> waiting.add(new Waiting(notice, now)));
            writes += writesIn(notices);
        }
        send();
    }

    void send() {
        if (link.isUp() && size() > 0) {
            sender.request();
        }
    }

    /** Returns the number of writes that are not confirmed yet, which is at least one while any notice waits. */
    synchronized int size() {
        return waiting.isEmpty() ? 0 : Math.max(1, writes);
    }

    synchronized Optional<Duration> ageOfOldest() {
        return Optional.ofNullable(waiting.peek()).map(first -> Duration.ofNanos(System.nanoTime() - first.since));
    }

    private void sendAll() {
        while (link.isUp() && size() > 0) {
            List<Notice> notices = first(portion.size());
            Deadline deadline = link.deadline();
            try {
                portion.call(
                        deadline, () -> announcer.beginAlone(notices, deadline).await());
                synchronized (this) {
                    notices.forEach(sent -> waiting.remove());
                    writes -= writesIn(notices);
                }
            } catch (UnavailableException e) {
                // They are sent again, at once or after the outage.
            }
        }
    }

    private synchronized List<Notice> first(int count) {
        return waiting.stream().limit(count).map(Waiting::notice).toList();
    }

    private static int writesIn(List<Notice> notices) {
        return (int) notices.stream().filter(Notice.Written.class::isInstance).count();
    }

    private record Waiting(Notice notice, long since) {}
}
