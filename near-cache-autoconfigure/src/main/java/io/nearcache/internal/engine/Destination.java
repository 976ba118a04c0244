package io.nearcache.internal.engine;

/** Where a result may go. */
enum Destination {
    /** To the caller alone, whose load has nothing to do with what the tiers hold. */
    UNRELATED,
    /** To the caller, and those who wait for it. */
    CALLER,
    /** Into the near tier alone, since a local key has no entry. */
    NEAR,
    /** Into the near tier for a short while, since the cluster could not be asked. */
    PROVISIONAL,
    /** Into both tiers, if rule 2 allows it. */
    CLUSTER;

    boolean stores() {
        return this != CALLER && this != UNRELATED;
    }
}
