package io.nearcache.test;

import io.nearcache.internal.concurrent.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongConsumer;

/** Real time, plus what tests have skipped. It never goes back, not even between tests. */
final class SkippingClock implements Clock {

    private final List<LongConsumer> listeners = new CopyOnWriteArrayList<>();
    private volatile long skippedNanos;
    private volatile long skippedBeforeTest;

    synchronized void skip(Duration time) {
        listeners.forEach(listener -> listener.accept(time.toNanos()));
        skippedNanos += time.toNanos();
    }

    Duration skipped() {
        return Duration.ofNanos(skippedNanos);
    }

    void beginTest() {
        skippedBeforeTest = skippedNanos;
    }

    /** Returns the time that the dates of responses are compared with. Those are real, so it starts anew with each test. */
    InstantSource ofTest() {
        return () -> Instant.now().plusNanos(skippedNanos - skippedBeforeTest);
    }

    @Override
    public long nanos() {
        return System.nanoTime() + skippedNanos;
    }

    @Override
    public long millis() {
        return System.currentTimeMillis() + skippedNanos / 1_000_000;
    }

    @Override
    public void beforeSkip(LongConsumer listener) {
        listeners.add(listener);
    }
}
