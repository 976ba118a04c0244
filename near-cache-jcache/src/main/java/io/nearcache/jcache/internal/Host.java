package io.nearcache.jcache.internal;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;

/** Where a JCache manager gets its engine from. */
public interface Host extends AutoCloseable {

    NearCacheManager manager();

    default Engine engine(String cache) {
        return ((Engines) manager()).engine(cache);
    }

    /** Stops what was started for the JCache manager alone. */
    @Override
    default void close() {}
}
