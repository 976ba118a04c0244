package io.nearcache.internal.coherence;

import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.InvalidationLog;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** How far the follower has applied the log, for those who have to know of every write until now. */
final class Position {

    private static final long UNKNOWN = Long.MIN_VALUE;

    private final InvalidationLog log;
    private final Queue<Waiter> waiters = new ConcurrentLinkedQueue<>();
    private volatile long sequence = UNKNOWN;
    private volatile long completeAt;

    Position(InvalidationLog log) {
        this.log = log;
    }

    void advanceTo(long applied) {
        sequence = applied;
        for (Waiter waiter : waiters) {
            if (waiter.sequence <= applied) {
                waiter.reached.complete(null);
            }
        }
    }

    void lose() {
        sequence = UNKNOWN;
    }

    /** Notes the reading of the clock by which any write whose notices were lost has landed, or been adopted. */
    void completeAt(long time) {
        completeAt = time;
    }

    boolean isComplete(long now) {
        return sequence != UNKNOWN && now - completeAt >= 0;
    }

    /**
     * Returns once every record that the log held at a reading of {@link System#nanoTime()} has been applied.
     *
     * @throws UnavailableException if that is not known by the deadline
     */
    void catchUp(long time, Deadline deadline) {
        Waiter waiter = new Waiter(log.tailSince(time, deadline), new CompletableFuture<>());
        if (sequence >= waiter.sequence) {
            return;
        }
        waiters.add(waiter);
        try {
            if (sequence < waiter.sequence && !deadline.await(waiter.reached)) {
                throw new UnavailableException("the invalidation log could not be read in time");
            }
        } finally {
            waiters.remove(waiter);
        }
    }

    private record Waiter(long sequence, CompletableFuture<@Nullable Void> reached) {}
}
