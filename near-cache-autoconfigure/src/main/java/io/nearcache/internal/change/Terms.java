package io.nearcache.internal.change;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a caller asks for one entry. A time that is {@code null} is left to the settings of the cache.
 *
 * @param tags {@code null} for an entry that knows nothing of tags, which is not the same as one that has none
 */
public record Terms(
        @Nullable Duration lifetime,
        @Nullable Duration refreshAfter,
        @Nullable Duration staleIfError,
        @Nullable List<String> tags) {

    public static final int MAX_TAGS = 128;
    public static final int MAX_TAG_LENGTH = 256;
    public static final Terms DEFAULT = new Terms(null, null, null, null);
    public static final Terms NOT_CACHED = lasting(Duration.ZERO);

    public static Terms lasting(Duration lifetime) {
        return new Terms(lifetime, null, null, null);
    }

    /** Tells whether an entry can have this tag. */
    public static boolean isTag(String text) {
        return !text.isEmpty() && text.length() <= MAX_TAG_LENGTH;
    }
}
