package io.nearcache;

import org.jspecify.annotations.Nullable;

/** Tells which tenant the current thread works for. With such a bean, no tenant is served what was cached for another. */
@FunctionalInterface
public interface NearCacheScope {

    /** Returns the tenant, or {@code null} if this thread has none. It is called on every read, so it has to be fast. */
    @Nullable
    String current();
}
