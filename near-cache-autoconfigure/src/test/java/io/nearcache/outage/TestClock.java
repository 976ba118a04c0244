package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;

import io.nearcache.internal.remote.Clock;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** The real time, except that a test can make it jump, and can hold up the log's follower when it asks for it. */
final class TestClock implements Clock {

    private final AtomicLong skippedNanos = new AtomicLong();
    private final ReentrantLock followerGate = new ReentrantLock();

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
        return System.currentTimeMillis();
    }

    private long now() {
        return System.nanoTime() + skippedNanos.get();
    }
}
