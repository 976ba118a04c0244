package io.nearcache.internal.diagnosis;

/** Why the result of a load was not stored. The names are the values of a meter's tag. */
public enum UnstoredReason {
    /** A write or another load came first. */
    OVERTAKEN,
    /** By {@code unless}, or a lifetime of zero. */
    DECLINED,
    UNCACHEABLE,
    TOO_MANY_DEPENDENCIES,
    /** It may hold changes that were never committed. */
    UNCOMMITTED,
    /** Its method ran without its caller's thread-locals. */
    OTHER_THREAD,
    NO_CLUSTER,
    BYPASSED
}
