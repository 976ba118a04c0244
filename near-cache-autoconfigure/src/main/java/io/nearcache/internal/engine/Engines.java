package io.nearcache.internal.engine;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.change.Scopes;
import java.util.function.BooleanSupplier;

/** Gives a front end the engine of each cache. */
public interface Engines {

    /** Returns the engine of a cache, which is created if need be. */
    Engine engine(String cache);

    /** Returns the engine whose keys are tags. */
    Engine tagEngine();

    /** Returns what tells whether a tag has been evicted since now, as far as this instance has heard. */
    BooleanSupplier watch(String tag);

    /** Tells whether a strict cache of this instance tracks its reads. */
    boolean hasStrictTracking();

    NearCacheManagerSettings getSettings();

    /** Returns what tells the tenant. It does not start the manager. */
    Scopes scopes();

    /** A bean that has the manager, whatever wrapper the application has put around that. */
    interface Holder {
        Engines engines();
    }
}
