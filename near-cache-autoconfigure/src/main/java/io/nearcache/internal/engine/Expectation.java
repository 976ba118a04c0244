package io.nearcache.internal.engine;

import io.nearcache.internal.diagnosis.CachedMethodName;
import io.nearcache.internal.near.Hit;
import org.jspecify.annotations.Nullable;

/** What a caller asks of a live value of this version. One that it does not accept is a miss, and its load takes the entry over. */
@FunctionalInterface
public interface Expectation {

    Expectation ANY = hit -> true;

    /** It never throws, and may be asked on any thread. */
    boolean accepts(Hit hit);

    /** Tells whether it asks for the age of any value, which a copy then has to keep. */
    default boolean needsAge() {
        return false;
    }

    /** Returns the method that asks, under which its hits and loads are counted. */
    default @Nullable CachedMethodName asker() {
        return null;
    }
}
