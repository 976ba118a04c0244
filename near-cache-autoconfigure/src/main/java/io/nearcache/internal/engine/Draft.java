package io.nearcache.internal.engine;

import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.Lifespan;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A value on its way into the cache, from a load or a put. Its times are readings of {@link System#nanoTime()}. */
final class Draft {

    final Key key;
    final Value value;
    final Terms terms;

    /** The tags whose tokens were had before the work began. The others must not have been evicted since it did. */
    final Map<String, Tag> tagsAhead;

    final long workBegan;

    /** Since when neither the key nor any tag may have been written, if no lease vouches for all of the work. */
    @Nullable
    Long unwrittenSince;

    // What the vetting found.
    Lifespan span;

    @Nullable
    List<Tag> tags;

    boolean sound;
    long vettedAt;

    Draft(Key key, Value value, Terms terms, Lifespan span, Map<String, Tag> tagsAhead, long workBegan) {
        this.key = key;
        this.value = value;
        this.terms = terms;
        this.span = span;
        this.tagsAhead = tagsAhead;
        this.workBegan = workBegan;
    }

    List<String> tagNames() {
        return Objects.requireNonNullElse(terms.tags(), List.of());
    }

    List<String> lateTags() {
        return terms.tags() == null
                ? List.of()
                : tagNames().stream()
                        .filter(name -> !tagsAhead.containsKey(name))
                        .toList();
    }

    /** Returns the tags that only the log can vouch for. */
    List<String> unvouchedTags() {
        return unwrittenSince != null ? tagNames() : lateTags();
    }

    boolean dependsOnLog() {
        return unwrittenSince != null || !lateTags().isEmpty();
    }
}
