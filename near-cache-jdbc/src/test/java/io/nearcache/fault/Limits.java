package io.nearcache.fault;

import java.time.Duration;

/** The settings of the instances. They are shorter than the defaults, so that faults of a few seconds outlast them. */
final class Limits {

    static final Duration MAX_STALENESS = Duration.ofSeconds(1);
    static final Duration REMOTE_TIMEOUT = Duration.ofMillis(500);
    static final Duration LEASE_TIME = Duration.ofSeconds(2);
    static final Duration MAX_LOAD_WAIT = Duration.ofSeconds(3);
    static final Duration REFRESH_AFTER = Duration.ofMillis(300);

    /** How long promise 8 lets an old value outlive its writer. */
    static final Duration ADOPTION_TIME = LEASE_TIME.plus(MAX_STALENESS);

    private Limits() {}
}
