package io.nearcache.internal.http.storage;

import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.near.Hit;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A {@link Load} as a resource: what was found for a key, and the right to store a value unless a write comes first. */
final class Claim implements AutoCloseable {

    private static final Expectation THIS_VERSION = hit -> hit.author().isKnown();

    private final Load load;

    Claim(Engine cache, Object key, Purpose purpose) {
        this.load = cache.begin(cache.encode(key), purpose, THIS_VERSION);
    }

    /** Returns the value of a key, and waits for nobody. */
    static @Nullable Object read(Engine cache, Object key) {
        Hit hit = cache.nearHit(key, THIS_VERSION);
        return hit != null ? hit.get() : new Claim(cache, key, Purpose.READ).value();
    }

    @Nullable
    Object value() {
        Hit hit = load.hit();
        return hit == null ? null : hit.get();
    }

    /** Says what a value will be built from. */
    Claim reading(@Nullable ReadSet reads) {
        load.buildsOn(System.nanoTime(), reads);
        return this;
    }

    /** Stores a value, at most once, and tells whether it reached the cluster. In an outage it is kept near. */
    boolean store(Object value, Duration lifetime) {
        return load.complete(value, lifetime);
    }

    /** Lets waiting callers go on, if nothing was stored. It may be called on any thread, and more than once. */
    @Override
    public void close() {
        load.abandon();
    }
}
