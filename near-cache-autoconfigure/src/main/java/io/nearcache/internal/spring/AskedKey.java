package io.nearcache.internal.spring;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The key that a read has asked for, in bytes that no change of an argument reaches. */
final class AskedKey {

    private final Engine engine;
    private final Operation read;
    private final List<Object> caches;
    private final Key key;

    AskedKey(Engine engine, Operation read) {
        this.engine = engine;
        this.read = read;
        this.caches = read.cacheIdentities();
        this.key = engine.encode(Objects.requireNonNull(read.key()));
    }

    /** Tells whether the call still gives this key, in these caches. Its arguments may have changed, or this thread may lack its tenant. */
    boolean stillHolds() {
        return isGivenBy(read.arguments());
    }

    boolean isGivenBy(@Nullable Object[] arguments) {
        try {
            Object other = read.keyFor(arguments);
            return other != null
                    && engine.encode(other).equals(key)
                    && read.cachesAhead().equals(caches);
        } catch (RuntimeException noKey) {
            return false;
        }
    }
}
