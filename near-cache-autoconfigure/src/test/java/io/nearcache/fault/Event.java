package io.nearcache.fault;

/**
 * One thing that happened in a run. Times are those of {@link System#nanoTime}, which all processes of a machine share.
 * An instance that is started again gets a new number.
 */
sealed interface Event {

    /** The end of a write whose process died in it. */
    long NEVER = Long.MAX_VALUE;

    long start();

    long end();

    default boolean overlaps(long from, long to) {
        return start() <= to && end() >= from;
    }

    /**
     * A call that asked the cache for a value.
     *
     * @param truth the version that the database held when the call began
     * @param result what the caller got, or {@code null} for a miss
     * @param runs how often the method ran for this call
     * @param ranAt when it last began
     */
    record Read(int instance, boolean sync, int key, long start, long end, long truth, Row result, int runs, long ranAt)
            implements Event {}

    /** A put, evict or clear, made after the database committed this version. */
    record Write(int instance, int key, long start, long end, long version) implements Event {

        /** The key of a clear. */
        static final int ALL_KEYS = -1;
    }

    /** A span of time in which something held. */
    record Span(Kind kind, int instance, long start, long end) implements Event {

        /** The instance of a span that concerns them all. */
        static final int ALL_INSTANCES = -1;

        enum Kind {
            /** The instance reported that no write was pending: all that had returned were acknowledged. */
            DRAINED,
            /** The instance reported an outage or a loss of trust, or could not be asked. */
            AWAY,
            /** A call threw. */
            FAILED,
            /** The instance's process was stopped. */
            PAUSED,
            /** A link, a member or an instance was made to fail. */
            FAULT
        }
    }
}
