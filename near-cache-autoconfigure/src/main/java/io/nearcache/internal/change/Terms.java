package io.nearcache.internal.change;

import io.nearcache.internal.codec.Author;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a caller asks for one entry. A time that is {@code null} is left to the settings of the cache.
 *
 * @param tags {@code null} for an entry that knows nothing of tags, which is not the same as one that has none
 * @param policy whose terms they are, as in {@link Author}
 */
public record Terms(
        @Nullable Duration lifetime,
        @Nullable Duration refreshAfter,
        @Nullable Duration staleIfError,
        @Nullable List<String> tags,
        long policy) {

    public static final int MAX_TAGS = 1_000;
    public static final int MAX_TAG_LENGTH = 256;
    public static final Terms DEFAULT = new Terms(null, null, null, null, Author.BY_HAND);
    public static final Terms NOT_CACHED = lasting(Duration.ZERO);

    public static Terms lasting(Duration lifetime) {
        return new Terms(lifetime, null, null, null, Author.BY_HAND);
    }

    /** Returns them for a value that the application's code has made, and that no other version may use. */
    public Terms versioned() {
        return new Terms(lifetime, refreshAfter, staleIfError, tags, Math.max(policy, Author.NO_POLICY));
    }

    /** Returns them with further tags, and so with a list of tags even if that is empty. */
    public Terms alsoTagged(Collection<String> more) {
        List<String> all = Stream.concat(Objects.requireNonNullElse(tags, List.<String>of()).stream(), more.stream())
                .distinct()
                .toList();
        return new Terms(lifetime, refreshAfter, staleIfError, all, policy);
    }

    /** Returns them with the tags that the application has declared as a tenant has those. */
    public Terms inScope(@Nullable String scope) {
        return scope == null ? this : withTags(tag -> ScopeTags.of(scope, tag));
    }

    /** Returns them for an entry that all tenants share, and that any tenant's evict of a tag has to end. */
    public Terms inNoScope() {
        return withTags(ScopeTags::declared);
    }

    private Terms withTags(UnaryOperator<String> rename) {
        return tags == null
                ? this
                : new Terms(
                        lifetime,
                        refreshAfter,
                        staleIfError,
                        tags.stream().map(rename).distinct().toList(),
                        policy);
    }

    /** Tells whether an application can give an entry this tag. */
    public static boolean isTag(String text) {
        return !text.isEmpty() && text.charAt(0) != '\0' && text.length() <= MAX_TAG_LENGTH;
    }
}
