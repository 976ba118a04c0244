package io.nearcache.internal.concurrent;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;

/** The moment at which a caller stops waiting. All remote calls of one cache operation share one. */
public record Deadline(long nanoTime) {

    /** As good as never, yet safe to add to a reading of the nanosecond clock. */
    public static final Duration FOREVER = Duration.ofDays(100 * 365);

    public static Deadline in(Duration time) {
        return new Deadline(System.nanoTime() + nanos(time));
    }

    /** Converts a configured time, however long, without overflow. */
    public static long nanos(Duration time) {
        return (time.compareTo(FOREVER) < 0 ? time : FOREVER).toNanos();
    }

    public long remainingNanos() {
        return nanoTime - System.nanoTime();
    }

    public boolean hasPassed() {
        return remainingNanos() <= 0;
    }

    /** Waits for a future to end in any way, and tells whether it did. An interrupt is kept for the caller. */
    public boolean await(Future<?> future) {
        // A client's future fails for good if it is waited for with the flag set.
        boolean interrupted = Thread.interrupted();
        while (!future.isDone() && !hasPassed()) {
            try {
                future.get(remainingNanos(), NANOSECONDS);
            } catch (InterruptedException e) {
                interrupted = true;
            } catch (ExecutionException | CancellationException | TimeoutException e) {
                break;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return future.isDone();
    }
}
