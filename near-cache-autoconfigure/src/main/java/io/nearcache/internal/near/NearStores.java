package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.internal.codec.KeyCodec;
import io.nearcache.internal.codec.Values;

/** Makes the stores of one manager, and owns the native memory that they share. */
public final class NearStores implements AutoCloseable {

    public NearStores(KeyCodec keys, Values values, long nativeMemoryBytes) {}

    /** Returns a store for these settings. That of a remote-only cache keeps nothing. */
    public NearStore create(NearCacheSettings settings) {
        throw new UnsupportedOperationException();
    }

    public long nativeMemoryUsed() {
        return 0;
    }

    @Override
    public void close() {}
}
