package io.nearcache.internal.remote;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs the periodic tasks, on one thread that nothing but a close ends. The JDK's scheduler allocates between tasks, so a
 * full heap can cost it a schedule, or its thread.
 */
final class Ticker {

    private static final long LONGEST_SLEEP_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long SLEEP_AFTER_FAILURE_NANOS = Duration.ofMillis(10).toNanos();

    private final ThreadFactory factory;
    private final List<Job> jobs = new CopyOnWriteArrayList<>();

    private volatile boolean closed;

    // Guarded by this.
    private @Nullable Thread thread;

    /** Makes a ticker whose thread starts with the first task, and then also does a chore every second. */
    Ticker(ThreadFactory factory, Runnable chore) {
        this.factory = factory;
        jobs.add(new Job(chore, LONGEST_SLEEP_NANOS));
    }

    synchronized Future<?> every(Duration period, Runnable task) {
        if (closed) {
            throw new RejectedExecutionException("The near cache is closed");
        }
        if (thread == null) {
            Thread first = factory.newThread(this::run);
            first.start();
            thread = first;
        }
        Job job = new Job(task, Deadline.nanos(period));
        jobs.add(job);
        LockSupport.unpark(thread);
        return job.schedule;
    }

    synchronized void close() {
        closed = true;
        LockSupport.unpark(thread);
    }

    private void run() {
        Runnable round = () -> LockSupport.parkNanos(runDueJobs());
        while (!closed) {
            if (!Threads.survive("The timer of the near cache failed", round)) {
                LockSupport.parkNanos(SLEEP_AFTER_FAILURE_NANOS);
            }
        }
    }

    /** Returns the time until the next one. */
    private long runDueJobs() {
        long wakeAt = System.nanoTime() + LONGEST_SLEEP_NANOS;
        jobs.removeIf(job -> job.schedule.isDone());
        for (Job job : jobs) {
            if (System.nanoTime() - job.dueAt >= 0) {
                Threads.survive("A periodic task of the near cache failed", job.task);
                job.dueAt = System.nanoTime() + job.periodNanos;
            }
            wakeAt = job.dueAt - wakeAt < 0 ? job.dueAt : wakeAt;
        }
        // A task may have waited for a lock, and so used up the wake-up of a close.
        return closed ? 0 : wakeAt - System.nanoTime();
    }

    private static final class Job {

        private final Runnable task;
        private final long periodNanos;
        private final Future<?> schedule = new CompletableFuture<>();
        private long dueAt;

        Job(Runnable task, long periodNanos) {
            this.task = task;
            this.periodNanos = periodNanos;
            this.dueAt = System.nanoTime() + periodNanos;
        }
    }
}
