package io.nearcache.benchmarks.support;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Ways to wait, none of them for ever. */
public final class Waits {

    private static final Duration LIMIT = Duration.ofMinutes(2);
    private static final Duration POLL_INTERVAL = Duration.ofMillis(2);

    private Waits() {}

    public static void until(String event, BooleanSupplier happened) {
        poll(event, happened, () -> pause(POLL_INTERVAL));
    }

    /** Sees the event within microseconds, and leaves the core to any thread that wants it. */
    @SuppressWarnings("ThreadPriorityCheck") // Spinning would starve the threads that bring the event about.
    public static void closelyUntil(String event, BooleanSupplier happened) {
        poll(event, happened, Thread::yield);
    }

    public static void pause(Duration time) {
        long end = System.nanoTime() + time.toNanos();
        for (long left = time.toNanos(); left > 0; left = end - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
    }

    private static void poll(String event, BooleanSupplier happened, Runnable rest) {
        long start = System.nanoTime();
        while (!happened.getAsBoolean()) {
            if (System.nanoTime() - start > LIMIT.toNanos()) {
                throw new IllegalStateException("Waited " + LIMIT.toSeconds() + " s in vain for " + event);
            }
            rest.run();
        }
    }
}
