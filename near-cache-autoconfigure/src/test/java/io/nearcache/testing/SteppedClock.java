package io.nearcache.testing;

import io.nearcache.internal.concurrent.Clock;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** A clock that moves only when a test says so. */
public final class SteppedClock implements Clock {

    private final long startMillis = System.currentTimeMillis();
    private final AtomicLong elapsedNanos = new AtomicLong();

    public void advance(Duration time) {
        elapsedNanos.addAndGet(time.toNanos());
    }

    @Override
    public long nanos() {
        return elapsedNanos.get();
    }

    @Override
    public long millis() {
        return startMillis + elapsedNanos.get() / 1_000_000;
    }
}
