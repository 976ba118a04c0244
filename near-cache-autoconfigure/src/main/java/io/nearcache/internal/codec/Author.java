package io.nearcache.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.UUID;

/**
 * What made an entry.
 *
 * @param version that of its cache, if the application's code made it
 * @param policy one of the constants here, or the number of the method or mapping whose own terms it was stored under
 */
public record Author(String version, long policy) {

    /** The policy of a put by hand, which suits every version. */
    public static final long BY_HAND = 0;

    /** The policy of code that leaves everything to its cache. */
    public static final long NO_POLICY = 1;

    public static final Author ANY_VERSION = new Author("", BY_HAND);

    /** Of an entry that does not say, as those of 0.1 and 0.2 do not. */
    public static final Author UNKNOWN = new Author("", -1);

    /** Returns the number of the policy that a text describes. */
    public static long policyOf(String description) {
        return UUID.nameUUIDFromBytes(description.getBytes(UTF_8)).getMostSignificantBits() >>> 1 | 2;
    }

    public boolean isKnown() {
        return policy >= BY_HAND;
    }

    public boolean hasVersion() {
        return policy > BY_HAND;
    }

    public boolean hasPolicy() {
        return policy > NO_POLICY;
    }

    public boolean suits(String readersVersion) {
        return !hasVersion() || version.equals(readersVersion);
    }
}
