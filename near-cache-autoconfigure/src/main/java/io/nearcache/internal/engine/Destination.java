package io.nearcache.internal.engine;

import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.diagnosis.UnstoredReason;
import org.jspecify.annotations.Nullable;

/** Where a result may go. The first four go to a caller whose load has nothing to do with what the tiers hold. */
enum Destination {
    BYPASSED(MissReason.BYPASSED, UnstoredReason.BYPASSED),
    /** A strict cache is not trusted. */
    UNTRUSTED(MissReason.NO_CLUSTER, UnstoredReason.NO_CLUSTER),
    UNCACHEABLE_KEY(MissReason.NEVER_LOADED, UnstoredReason.UNCACHEABLE),
    TRANSACTION(MissReason.TRANSACTION, UnstoredReason.UNCOMMITTED),
    /** To the caller and those who wait for it, since another load or a write has the key. */
    CALLER(null, UnstoredReason.OVERTAKEN),
    /** The same, since the method may not have seen what its caller would. */
    CALLER_ELSEWHERE(null, UnstoredReason.OTHER_THREAD),
    /** Into the near tier alone, since a local key has no entry. */
    NEAR(null, UnstoredReason.OVERTAKEN),
    /** Into the near tier for a short while, since the cluster could not be asked. */
    PROVISIONAL(MissReason.NO_CLUSTER, UnstoredReason.NO_CLUSTER),
    /** Into both tiers, if rule 2 allows it. */
    CLUSTER(null, UnstoredReason.OVERTAKEN);

    /** Absent where the key's history has to tell. */
    final @Nullable MissReason whyMissed;

    final UnstoredReason whyUnstored;

    Destination(@Nullable MissReason whyMissed, UnstoredReason whyUnstored) {
        this.whyMissed = whyMissed;
        this.whyUnstored = whyUnstored;
    }

    boolean isUnrelated() {
        return compareTo(CALLER) < 0;
    }

    boolean stores() {
        return compareTo(NEAR) >= 0;
    }
}
