package io.nearcache.internal.concurrent;

import java.time.Duration;
import java.util.stream.Stream;

/** Shows whether a background loop still gets through its rounds. One that hangs, or fails every time, does not. */
public final class Pulse {

    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(2);
    private static final int PATIENCE_IN_TIMEOUTS = 10;

    private final String job;
    private final long patienceNanos;

    private volatile long lastBeat;
    private volatile boolean expected;

    public Pulse(String job, Duration remoteTimeout) {
        this.job = job;
        this.patienceNanos =
                Deadline.nanos(remoteTimeout.multipliedBy(PATIENCE_IN_TIMEOUTS).plus(LONGEST_PAUSE));
    }

    public void start() {
        beat();
        expected = true;
    }

    public void stop() {
        expected = false;
    }

    public void beat() {
        lastBeat = System.nanoTime();
    }

    /** Returns the task with a beat after each run that ends well. */
    public Runnable after(Runnable task) {
        return () -> {
            task.run();
            beat();
        };
    }

    /** Says that the loop is stuck, if it is. */
    public Stream<String> problem() {
        if (!expected) {
            return Stream.empty();
        }
        long silence = System.nanoTime() - lastBeat;
        return silence < patienceNanos
                ? Stream.empty()
                : Stream.of(
                        job + " has been stuck for " + Duration.ofNanos(silence).toSeconds()
                                + " s: see the log, or the near-cache threads in a thread dump");
    }
}
