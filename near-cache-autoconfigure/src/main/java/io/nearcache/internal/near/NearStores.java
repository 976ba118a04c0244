package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.codec.KeyCodec;
import io.nearcache.internal.codec.Values;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Makes the stores of one manager, and owns the native memory that they share. */
public final class NearStores implements AutoCloseable {

    private final KeyCodec keys;
    private final Values values;
    private final NativeMemory memory;
    private final List<NativeShare> shares = new CopyOnWriteArrayList<>();

    public NearStores(KeyCodec keys, Values values, long nativeMemoryBytes) {
        this(keys, values, new NativeMemory(nativeMemoryBytes));
    }

    NearStores(KeyCodec keys, Values values, NativeMemory memory) {
        this.keys = keys;
        this.values = values;
        this.memory = memory;
    }

    /** Returns a store for these settings. That of a remote-only cache keeps nothing. */
    public NearStore create(NearCacheSettings settings) {
        InMemoryFormat format = settings.inMemoryFormat();
        if (format != InMemoryFormat.NATIVE) {
            return new DefaultNearStore(settings, keys, new Format(format, values, null));
        }
        NativeShare share = new NativeShare(memory, shares, settings);
        DefaultNearStore store = new DefaultNearStore(settings, keys, new Format(format, values, share));
        share.open(store);
        return store;
    }

    /** Returns the bytes of native memory that hold values. */
    public long nativeMemoryUsed() {
        return memory.used();
    }

    /** Closes the native stores that are still open, and gives their memory back. */
    @Override
    public void close() {
        memory.close();
        shares.forEach(NativeShare::closeStore);
    }
}
