package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.Notice;
import io.nearcache.internal.remote.Threads;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Holds notices back until a record is full or {@code invalidation.batch.max-delay} has passed. */
final class HeldNotices implements Announcements {

    private final Announcer announcer;
    private final Outbox outbox;
    private final Link link;
    private final Threads threads;
    private final Executor sender;
    private final int maxNotices;
    private final long maxDelayNanos;
    private final AtomicInteger unsent = new AtomicInteger();

    // Guarded by this.
    private List<Held> held = new ArrayList<>();
    private @Nullable Future<?> timer;
    private long heldSince;

    HeldNotices(Announcer announcer, Outbox outbox, Link link, Threads threads, int maxNotices, Duration maxDelay) {
        this.announcer = announcer;
        this.outbox = outbox;
        this.link = link;
        this.threads = threads;
        this.sender = threads.pool("batch", 1);
        this.maxNotices = maxNotices;
        this.maxDelayNanos = Deadline.nanos(maxDelay);
    }

    /** The writer that fills the record sends it, which keeps the backlog bounded. */
    @Override
    public void announce(String cache, List<Change> changes, Deadline deadline) {
        boolean full;
        synchronized (this) {
            if (held.isEmpty()) {
                heldSince = System.nanoTime();
            }
            unsent.addAndGet(changes.size());
            changes.forEach(change -> held.add(new Held(cache, change.asRemoval())));
            full = held.size() >= maxNotices;
            if (!full && timer == null) {
                timer = threads.after(maxDelayNanos, () -> sender.execute(() -> flush(link.deadline())));
            }
        }
        if (full) {
            flush(deadline);
        }
    }

    int size() {
        return unsent.get();
    }

    synchronized Optional<Duration> ageOfOldest() {
        return held.isEmpty() ? Optional.empty() : Optional.of(Duration.ofNanos(System.nanoTime() - heldSince));
    }

    /** Sends what is overdue, since an error may have cost it its timer. It never blocks. */
    void sendOverdue() {
        if (ageOfOldest().filter(age -> age.toNanos() > maxDelayNanos).isPresent()) {
            sender.execute(() -> flush(link.deadline()));
        }
    }

    void flush(Deadline deadline) {
        List<Held> taken = take();
        try {
            announcer.announceAll(
                    taken.stream()
                            .<Notice>map(each -> Announcer.noticeOf(each.cache, each.change))
                            .toList(),
                    deadline);
        } catch (RuntimeException | Error e) {
            taken.forEach(each -> outbox.add(each.cache, List.of(each.change), change -> {}));
            if (!(e instanceof UnavailableException)) {
                throw e;
            }
        } finally {
            unsent.addAndGet(-taken.size());
        }
    }

    private synchronized List<Held> take() {
        List<Held> taken = held;
        held = new ArrayList<>();
        if (timer != null) {
            timer.cancel(false);
            timer = null;
        }
        return taken;
    }

    private record Held(String cache, Change change) {}
}
