package io.nearcache.internal.diagnosis;

/** Why a read found nothing. The names are the values of a meter's tag. */
public enum MissReason {
    /** This instance has not seen the entry, or has forgotten it. */
    NEVER_LOADED,
    EXPIRED,
    /** By an evict, a clear or a pattern. */
    EVICTED,
    DEPENDENCY_ENDED,
    /** The entry is another build's, or does not suit the method. */
    OTHER_VERSION,
    /** It went before its time, with no write. */
    NO_ROOM,
    NO_CLUSTER,
    BYPASSED,
    /** The caller's transaction or persistence context has changed it. */
    TRANSACTION,
    /** The caller could not wait for the cluster. */
    EVENT_LOOP
}
