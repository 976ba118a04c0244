package io.nearcache.internal.engine;

import io.nearcache.NearCacheManagerSettings;

/** Gives a front end the engine of each cache. */
public interface Engines {

    /** Returns the engine of a cache, which is created if need be. */
    Engine engine(String cache);

    /** Returns the engine whose keys are tags. */
    Engine tagEngine();

    NearCacheManagerSettings getSettings();
}
