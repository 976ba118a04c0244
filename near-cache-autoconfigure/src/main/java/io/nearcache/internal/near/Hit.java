package io.nearcache.internal.near;

import io.nearcache.internal.codec.Author;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.support.SimpleValueWrapper;

/** A cached value for one caller. It is Spring's wrapper too, so that a hit on a shared object allocates nothing. */
public interface Hit extends ValueWrapper {

    static Hit of(@Nullable Object value) {
        return new OwnValue(value, null);
    }

    static Hit of(@Nullable Object value, @Nullable Guard guard) {
        return new OwnValue(value, guard);
    }

    @Override
    @Nullable
    Object get();

    @Nullable
    Guard guard();

    /** A copy with no guard was put by hand, or made by this version under no policy. */
    default Author author() {
        Guard guard = guard();
        return guard == null ? Author.ANY_VERSION : guard.provenance().author();
    }

    /** Tells whether it was stored by a method that declares tags. */
    default boolean isTagged() {
        Guard guard = guard();
        return guard != null && guard.isTagged();
    }

    default List<String> tags() {
        Guard guard = guard();
        return guard == null ? List.of() : guard.tags().stream().map(Tag::name).toList();
    }

    /** Spring's own wrapper, for its {@code equals} and {@code toString}. */
    final class OwnValue extends SimpleValueWrapper implements Hit {

        private final @Nullable Guard guard;

        private OwnValue(@Nullable Object value, @Nullable Guard guard) {
            super(value);
            this.guard = guard;
        }

        @Override
        public @Nullable Guard guard() {
            return guard;
        }
    }
}
