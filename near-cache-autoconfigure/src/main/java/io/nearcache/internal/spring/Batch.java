package io.nearcache.internal.spring;

import io.nearcache.internal.near.Hit;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** The lookups of several elements, each under its own key, which one call of a loader completes. */
interface Batch<E extends @Nullable Object> {

    /** Returns the value that was found, or {@code null} for a miss. */
    @Nullable
    ValueWrapper hit(E element);

    /** Stores these results, and ends the other loads without one. */
    void complete(Map<E, ? extends @Nullable Object> results);

    /** Returns the misses that can be refreshed or fall back on an old value, in the order of the elements. */
    Map<E, Miss> misses();

    /** Returns the old value of such a miss as the caller is to get it. */
    default @Nullable Object translate(E element, Hit old) {
        return old.get();
    }
}
