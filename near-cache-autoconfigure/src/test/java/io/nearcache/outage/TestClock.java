package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;

import io.nearcache.internal.concurrent.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** The real time, except that a test can make it jump, and can trouble a background thread when it asks for it. */
final class TestClock implements Clock {

    private final AtomicLong skippedNanos = new AtomicLong();
    private final ReentrantLock followerGate = new ReentrantLock();
    private final Map<String, Runnable> actionsByPool = new ConcurrentHashMap<>();

    /** Has the threads of a pool do this whenever they ask for the time. */
    void on(String pool, Runnable action) {
        actionsByPool.put(pool, action);
    }

    void skip(Duration time) {
        skippedNanos.addAndGet(time.toNanos());
    }

    /** Runs the action while the follower stands still. */
    void withFollowerHeld(Runnable action) {
        followerGate.lock();
        try {
            eventually().until(followerGate::hasQueuedThreads);
            action.run();
        } finally {
            followerGate.unlock();
        }
    }

    @Override
    public long nanos() {
        act();
        if (Thread.currentThread().getName().contains("follower")) {
            followerGate.lock();
            try {
                return now();
            } finally {
                followerGate.unlock();
            }
        }
        return now();
    }

    @Override
    public long millis() {
        act();
        return System.currentTimeMillis();
    }

    private void act() {
        actionsByPool.forEach((pool, action) -> {
            if (Thread.currentThread().getName().startsWith("near-cache-" + pool)) {
                action.run();
            }
        });
    }

    private long now() {
        return System.nanoTime() + skippedNanos.get();
    }
}
