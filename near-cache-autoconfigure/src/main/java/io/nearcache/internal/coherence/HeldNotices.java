package io.nearcache.internal.coherence;

import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.Threads;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Holds notices back until a record is full or {@code invalidation.batch.max-delay} has passed. */
final class HeldNotices {

    private final Announcer announcer;
    private final Outbox outbox;
    private final Link link;
    private final Threads threads;
    private final Executor sender;
    private final int maxNotices;
    private final long maxDelayNanos;
    private final AtomicInteger unsent = new AtomicInteger();

    // Guarded by this.
    private List<Slot> held = new ArrayList<>();
    private @Nullable Future<?> timer;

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
    void add(Slot slot, Deadline deadline) {
        boolean full;
        synchronized (this) {
            unsent.incrementAndGet();
            held.add(slot);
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

    void flush(Deadline deadline) {
        List<Slot> slots = take();
        try {
            announcer.announceAll(slots.stream().map(Slot::toNotice).toList(), () -> deadline);
        } catch (UnavailableException e) {
            slots.forEach(slot -> outbox.add(slot, null, () -> {}));
        } finally {
            unsent.addAndGet(-slots.size());
        }
    }

    private synchronized List<Slot> take() {
        List<Slot> slots = held;
        held = new ArrayList<>();
        if (timer != null) {
            timer.cancel(false);
            timer = null;
        }
        return slots;
    }
}
