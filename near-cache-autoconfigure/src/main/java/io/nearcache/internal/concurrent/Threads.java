package io.nearcache.internal.concurrent;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Makes and ends all threads of one manager. Every pool and queue is bounded, and idle pools hold no thread. */
public final class Threads implements AutoCloseable {

    private static final Log logger = LogFactory.getLog(Threads.class);
    private static final int MAX_QUEUED_TASKS = 20_000;

    private final ClassLoader classLoader;
    private final List<ThreadPoolExecutor> pools = new CopyOnWriteArrayList<>();
    private final ScheduledThreadPoolExecutor timer;

    public Threads(ClassLoader classLoader) {
        this.classLoader = classLoader;
        this.timer = new ScheduledThreadPoolExecutor(1, factory("timer"));
        timer.setRemoveOnCancelPolicy(true);
        pools.add(timer);
    }

    /** Returns a pool that uses an idle thread, else a new one, else its queue, and else rejects the task. */
    public Executor pool(String name, int maxThreads) {
        return pool(maxThreads, factory(name));
    }

    Executor pool(int maxThreads, ThreadFactory factory) {
        Backlog backlog = new Backlog();
        ThreadPoolExecutor pool =
                new ThreadPoolExecutor(0, maxThreads, 30, SECONDS, backlog, factory, backlog::enqueue);
        pools.add(pool);
        return task -> {
            try {
                // A full heap can end the timer's thread, and keep it from starting another.
                timer.prestartCoreThread();
                pool.execute(task);
            } catch (OutOfMemoryError noThread) {
                backlog.keep(task, pool);
            }
        };
    }

    /** Runs a task that never blocks, once. */
    public Future<?> after(long nanos, Runnable task) {
        return timer.schedule(task, nanos, NANOSECONDS);
    }

    /** Runs a task that never blocks, again and again. */
    public Future<?> every(Duration period, Runnable task) {
        Runnable round = () -> {
            survive("A periodic task of the near cache failed", task);
            survive("A pool of the near cache cannot start a thread", this::restaff);
        };
        return timer.scheduleWithFixedDelay(round, Deadline.nanos(period), Deadline.nanos(period), NANOSECONDS);
    }

    /** Runs one round of a background loop, and tells whether it ended well. Nothing that it throws ends the loop. */
    public static boolean survive(String warning, Runnable round) {
        try {
            round.run();
            return true;
        } catch (Throwable failure) {
            try {
                logger.warn(warning, failure);
            } catch (Throwable unloggable) {
                // With the heap full, logging fails too. Health shows a loop that keeps failing.
            }
            return false;
        } finally {
            // Nothing of ours ends a loop by an interrupt, and one that stayed would turn each wait into a spin.
            Thread.interrupted();
        }
    }

    /** Tells whether the current thread is one that a manager made. */
    public static boolean isOurs() {
        return Thread.currentThread() instanceof OwnThread;
    }

    private ThreadFactory factory(String name) {
        AtomicInteger count = new AtomicInteger();
        return task -> {
            Thread thread = new OwnThread(task, "near-cache-" + name + "-" + count.incrementAndGet());
            thread.setDaemon(true);
            thread.setContextClassLoader(classLoader);
            return thread;
        };
    }

    @Override
    public void close() {

        pools.forEach(ExecutorService::shutdown);
    }

    /** Gives a thread to each pool that has tasks and none, since it could not start or replace one. */
    private void restaff() {
        for (ThreadPoolExecutor pool : pools) {
            if (!pool.getQueue().isEmpty() && pool.getPoolSize() == 0 && !pool.isShutdown()) {
                pool.execute(new WakeUp());
            }
        }
    }

    private static final class OwnThread extends Thread {

        // It outlives the request that happens to start it, so it inherits none of that request's thread-locals.
        OwnThread(Runnable task, String name) {
            super(null, task, name, 0, false);
        }
    }

    /**
     * Accepts a task only for an idle thread, which makes the pool grow before it queues. A {@code LinkedTransferQueue} would do
     * that too, but on JDK 17 a thread that waits in one can spin.
     */
    private static final class Backlog extends LinkedBlockingQueue<Runnable> {

        private static final long serialVersionUID = 1L;

        /** The threads that wait, less the tasks that do. */
        private final AtomicInteger idle = new AtomicInteger();

        @Override
        public boolean offer(Runnable task) {
            return takeIdle() && super.offer(task);
        }

        @Override
        public @Nullable Runnable poll(long timeout, TimeUnit unit) throws InterruptedException {
            idle.incrementAndGet();
            try {
                Runnable task;
                do {
                    task = super.poll(timeout, unit);
                } while (task == null && !takeIdle());
                return task;
            } catch (InterruptedException e) {
                idle.decrementAndGet();
                throw e;
            }
        }

        private boolean takeIdle() {
            return idle.getAndUpdate(count -> count > 0 ? count - 1 : count) > 0;
        }

        void enqueue(Runnable task, ThreadPoolExecutor pool) {
            if (task instanceof WakeUp) {
                // The pool is full of threads that are still starting, and they will find the queue.
                return;
            }
            keep(task, pool);
            // All threads may have timed out since the pool found itself full.
            if (pool.getPoolSize() == 0) {
                try {
                    pool.execute(new WakeUp());
                } catch (OutOfMemoryError noThread) {
                    // The task is queued, and must not be queued again. The timer finds it a thread.
                }
            }
        }

        void keep(Runnable task, ThreadPoolExecutor pool) {
            if (pool.isShutdown() || size() >= MAX_QUEUED_TASKS) {
                throw new RejectedExecutionException("The near cache is closed or overloaded");
            }
            super.offer(task);
            idle.decrementAndGet();
        }
    }

    private static final class WakeUp implements Runnable {

        @Override
        public void run() {}
    }
}
