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
            implements Event {

        /** Tells whether it ran the method, and not as a refresh that left it the older value. */
        boolean ranMethod() {
            return runs > 0 && (result == null || (result.maker() == instance && result.madeAt() >= ranAt));
        }
    }

    /**
     * A change of some consecutive keys in the database, with the put, evict, clear or tag evict that goes with it.
     *
     * @param changedAt when the database had committed this version, or {@link #NEVER} if it is not known to have
     * @param refused whether the call threw a {@code StrictWriteException}
     */
    record Write(
            int instance,
            Manner manner,
            int key,
            int keys,
            long start,
            long changedAt,
            long end,
            boolean refused,
            long version)
            implements Event {

        boolean reaches(int other) {
            return other >= key && other < key + keys;
        }

        /** Tells whether it was rolled back, or refused before its change. */
        boolean changedNothing() {
            return changedAt == NEVER && end != NEVER;
        }

        boolean evictsTag() {
            return keys > 1 && Table.of(key) == Table.TAGGED;
        }

        enum Manner {
            /** The change comes first, so no intent can. */
            BY_HAND,
            ANNOTATED,
            TRANSACTION
        }
    }

    /** A span of time in which something held. */
    record Span(Kind kind, int instance, long start, long end) implements Event {

        /** The instance of a span that concerns them all. */
        static final int ALL_INSTANCES = -1;

        enum Kind {
            /** The instance reported that no write was pending: all that had returned were acknowledged. */
            DRAINED,
            /** The instance reported an outage, or a loss of trust or of the log, or could not be asked. */
            AWAY,
            /** A call threw. */
            FAILED,
            /** The instance's process was stopped. */
            PAUSED,
            /** The instance's process was killed. */
            KILLED,
            /** The instance made its first calls, which load classes. */
            WARMING_UP,
            /** The instance slept a little, and had an answer from the cluster without the cache. */
            TICK,
            /** A member, or the instance or its links, were made to fail. */
            FAULT
        }
    }
}
