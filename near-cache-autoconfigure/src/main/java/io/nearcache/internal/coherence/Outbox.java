package io.nearcache.internal.coherence;

import io.nearcache.internal.coherence.PendingWrites.Write;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.UnavailableException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Delivers, in order and on one thread, the writes that their callers could not wait for. While one is pending, the
 * remote tier may still hold what it removes, so readers ask here before they trust that tier.
 */
public final class Outbox {

    private static final Log logger = LogFactory.getLog(Outbox.class);
    private static final int WRITES_A_ROUND = 100;

    private final Link link;
    private final Announcer announcer;
    private final Function<String, Participant> caches;
    private final Executor sender;
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();

    // Guarded by the lock.
    private final PendingWrites pending;
    private boolean sending;

    private final AtomicBoolean warnOfNextWrite = new AtomicBoolean();
    private volatile int size;

    Outbox(Link link, Announcer announcer, Function<String, Participant> caches, Executor sender, int maxWrites) {
        this.link = link;
        this.announcer = announcer;
        this.caches = caches;
        this.sender = sender;
        this.pending = new PendingWrites(maxWrites);
    }

    /**
     * Queues a put or, with none, a removal. It never blocks. The local step runs once readers can see that the write is
     * pending, and before its delivery can begin.
     */
    public void add(Slot slot, @Nullable Put put, Runnable localStep) {
        if (warnOfNextWrite.get() && warnOfNextWrite.getAndSet(false)) {
            logger.warn("A cache was written to after its manager had closed, so other instances will not learn of it. "
                    + "Make the bean that wrote depend on the CacheManager");
        }
        update(() -> {
            pending.add(slot, link.isUp() ? put : null);
            size = pending.size();
            localStep.run();
        });
        send();
    }

    /** Tells whether a write that touches the slot has yet to be delivered, other than this put. */
    public boolean isPending(Slot slot, @Nullable Put except) {
        return size > 0 && locked(() -> pending.touches(slot, except));
    }

    /** Waits, while the link is up, until no write touches the slot, and tells whether none does. */
    public boolean awaitDelivery(Slot slot, Deadline deadline) {
        if (size > 0) {
            await(() -> link.isUp() && pending.touches(slot, null), deadline);
        }
        return !isPending(slot, null);
    }

    public int size() {
        return size;
    }

    void close() {
        warnOfNextWrite.set(true);
    }

    Set<String> caches() {
        return locked(pending::caches);
    }

    void awaitEmpty(Deadline deadline) {
        await(() -> pending.size() > 0, deadline);
    }

    /** Starts to deliver, if there is anything and the link is up. */
    void send() {
        if (size > 0 && link.isUp() && locked(this::claimSending)) {
            try {
                sender.execute(this::deliverAll);
            } catch (RejectedExecutionException closed) {
                update(() -> sending = false);
            }
        }
    }

    private boolean claimSending() {
        boolean claimed = !sending;
        sending = true;
        return claimed;
    }

    private void deliverAll() {
        try {
            while (size > 0 && link.isUp()) {
                deliver(locked(() -> pending.oldest(WRITES_A_ROUND)));
            }
        } finally {
            update(() -> {
                sending = false;
                if (!link.isUp()) {
                    pending.dropValues();
                }
            });
        }
        send();
    }

    private void deliver(List<Write> writes) {
        List<Write> applied = new ArrayList<>();
        for (Write write : writes) {
            if (locked(() -> pending.holds(write))) {
                if (!attempt(List.of(write), () -> apply(write))) {
                    break;
                }
                applied.add(write);
            }
        }
        Runnable announce = () -> announcer.announceAll(
                applied.stream().map(write -> write.slot.toNotice()).toList(), link::deadline);
        if (attempt(applied, announce)) {
            update(() -> applied.forEach(pending::delivered));
        }
    }

    private void apply(Write write) {
        Put put = write.put;
        // The longer a put has waited, the likelier it is to overwrite something newer. A removal is always safe.
        if (put != null && !put.deadline().hasPassed()) {
            put.apply(link.deadline());
        } else {
            Deadline deadline = write.slot.key() == null ? Deadline.in(Cluster.CLEAR_TIME) : link.deadline();
            caches.apply(write.slot.cache()).remove(write.slot.key(), deadline);
        }
    }

    private boolean attempt(List<Write> writes, Runnable calls) {
        try {
            calls.run();
            return true;
        } catch (UnavailableException e) {
            logger.debug("Pending writes will be sent again", e);
            update(() -> writes.forEach(pending::failed));
            return false;
        }
    }

    private void await(BooleanSupplier waiting, Deadline deadline) {
        lock.lock();
        try {
            while (waiting.getAsBoolean() && !deadline.hasPassed()) {
                changed.awaitNanos(deadline.remainingNanos());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            lock.unlock();
        }
    }

    private void update(Runnable change) {
        locked(() -> {
            change.run();
            size = pending.size();
            changed.signalAll();
            return true;
        });
    }

    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    /** A put that waits its turn. */
    public interface Put {

        /** Returns the moment after which it is delivered as a removal. */
        Deadline deadline();

        /** Changes the map, and then this instance. */
        void apply(Deadline deadline);
    }
}
