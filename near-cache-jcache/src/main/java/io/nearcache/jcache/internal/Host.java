package io.nearcache.jcache.internal;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import javax.cache.configuration.Configuration;

/** Where a JCache manager gets its engine from. */
public interface Host extends AutoCloseable {

    NearCacheManager manager();

    default Engine engine(String cache) {
        return ((Engines) manager()).engine(cache);
    }

    /** Hands a cache's configuration to the settings of its engine, which must not have been asked for yet. */
    void inherit(String cache, Configuration<?, ?> configuration);

    /** Stops what was started for the JCache manager alone. */
    @Override
    default void close() {}
}
