package io.nearcache.internal.cache;

import io.nearcache.internal.codec.Value;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** How a lookup ended: with a hit, or with a {@link Ticket} to load on. */
sealed interface Outcome permits Outcome.Hit, Ticket {

    /** A value for this caller. The shared entry that it came from, if any, can serve further callers. */
    record Hit(ValueWrapper wrapper, @Nullable Value shared) implements Outcome {

        static Hit local(ValueWrapper wrapper) {
            return new Hit(wrapper, null);
        }
    }
}
