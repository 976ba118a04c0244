package io.nearcache.internal.diagnosis;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that is known of one key, but its value. What neither tier tells is absent.
 *
 * @param version that of the build which made it. One that was put by hand has none
 */
public record Explanation(
        KeyText key,
        Near near,
        Shared shared,
        @Nullable Duration age,
        @Nullable Duration expiresIn,
        @Nullable Integer bytes,
        @Nullable String version,
        List<String> dependencies,
        List<String> endedDependencies,
        @Nullable LastWrite lastWrite) {

    /** What this instance holds. */
    public enum Near {
        ABSENT,
        LIVE,
        /** It has no entry behind it. */
        LOCAL,
        /** It was loaded without the cluster. */
        PROVISIONAL,
        /** It is held, and not served. */
        ENDED
    }

    /** What the cluster holds. */
    public enum Shared {
        ABSENT,
        LIVE,
        LOADING,
        EXPIRED,
        /** By a dependency, or by a write that is under way. */
        ENDED,
        OTHER_VERSION,
        UNREADABLE,
        /** The cluster does not answer. */
        UNKNOWN
    }
}
