package io.nearcache.test;

import java.time.Duration;
import org.springframework.util.Assert;

/** The time by which entries expire, go idle and are refreshed. It runs as real time does, and a test can move it forward. */
public final class NearCacheClock {

    /** Readings are nanoseconds in a {@code long}, and all tests of a context add up. */
    private static final Duration LONGEST_IN_ALL = Duration.ofDays(36_500);

    private final SkippingClock clock;
    private final TestCaches caches;

    NearCacheClock(SkippingClock clock, TestCaches caches) {
        this.clock = clock;
        this.caches = caches;
    }

    /**
     * Lets time pass for all caches, after the work that they have begun. The application's own clocks do not move.
     *
     * @throws IllegalArgumentException if the time is negative, or the tests of this context have passed 100 years with it
     */
    public void advance(Duration time) {
        Assert.isTrue(!time.isNegative(), () -> "The clock only moves forward, so it cannot advance by " + time);
        Assert.isTrue(
                time.compareTo(LONGEST_IN_ALL.minus(clock.skipped())) <= 0,
                () -> "The tests of one context can advance the clock by 100 years in all, and " + time
                        + " is past that. Advance it by less");
        caches.settle();
        clock.skip(time);
    }
}
