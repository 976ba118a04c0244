package io.nearcache.internal.concurrent;

import java.util.function.LongConsumer;

/** The time by which entries expire and trust runs out. The deadlines of calls always use the real time. */
public interface Clock {

    Clock SYSTEM = new Clock() {
        @Override
        public long nanos() {
            return System.nanoTime();
        }

        @Override
        public long millis() {
            return System.currentTimeMillis();
        }
    };

    /** Returns a reading that only this process can compare. */
    long nanos();

    /** Returns the time since the epoch, which instances compare with each other. */
    long millis();

    /** Has a listener told the nanoseconds that this clock is about to skip, as that of an application's test does. */
    default void beforeSkip(LongConsumer listener) {}
}
