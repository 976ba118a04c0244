package io.nearcache.internal.diagnosis;

import org.jspecify.annotations.Nullable;

/**
 * A write that ended an entry.
 *
 * @param origin the number of the instance that made it, or zero if that is not known
 * @param at when this instance learned of it, in milliseconds since the epoch
 * @param dependency the name of what was written, unless that is the entry itself
 */
public record LastWrite(
        Kind kind, long origin, long at, @Nullable String dependency) {

    public enum Kind {
        /** A put or an evict. The log does not tell them apart. */
        KEY,
        CLEAR,
        PATTERN,
        DEPENDENCY,
        /** Part of the log was lost, so anything may have been written. */
        LOST_LOG
    }

    static @Nullable LastWrite later(@Nullable LastWrite one, @Nullable LastWrite other) {
        return one == null || (other != null && other.at > one.at) ? other : one;
    }
}
