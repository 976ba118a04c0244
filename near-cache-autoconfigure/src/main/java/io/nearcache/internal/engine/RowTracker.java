package io.nearcache.internal.engine;

/** The front end that turns SQL into tags. Where there is one, caches track their reads unless they are set otherwise. */
@FunctionalInterface
public interface RowTracker {

    /** Tells whether a row can reach a method with no SQL, through a cache that is not ours. */
    boolean missesReads();
}
