package io.nearcache.internal.remote.link;

import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Runs a client's calls on the caller's own thread, and interrupts those that overrun. Handing each to another thread
 * would double its time. The interrupt never outlasts the call.
 */
public final class InterruptingRunner implements CallRunner {

    private final Set<Watch> running = ConcurrentHashMap.newKeySet();
    private final long tickNanos;

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the threads are closed.
    public InterruptingRunner(Threads threads, Duration timeout) {
        this.tickNanos = Math.max(1_000_000, Math.min(50_000_000, Deadline.nanos(timeout) / 20));
        threads.every(Duration.ofNanos(tickNanos), this::interruptOverdue);
    }

    @Override
    public <T> @Nullable T run(Callable<@Nullable T> call, Deadline deadline) throws Exception {
        // An evict must also get through on a thread that the application has interrupted.
        boolean interruptedBefore = Thread.interrupted();
        Watch watch = new Watch(deadline);
        running.add(watch);
        try {
            return call.call();
        } catch (Exception e) {
            throw watch.finish() ? new TimeoutException() : e;
        } finally {
            running.remove(watch);
            if (watch.finish()) {
                Thread.interrupted();
            }
            if (interruptedBefore) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void interruptOverdue() {
        for (Watch watch : running) {
            if (watch.deadline.remainingNanos() <= tickNanos) {
                watch.interrupt();
            }
        }
    }

    private static final class Watch {

        private final Thread thread = Thread.currentThread();
        private final Deadline deadline;
        private boolean finished;
        private boolean interrupted;

        Watch(Deadline deadline) {
            this.deadline = deadline;
        }

        synchronized void interrupt() {
            if (!finished) {
                interrupted = true;
                thread.interrupt();
            }
        }

        /** Rules out any later interrupt, and tells whether there was one. */
        synchronized boolean finish() {
            finished = true;
            return interrupted;
        }
    }
}
