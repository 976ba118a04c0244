package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Values;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Makes the stores of one manager, and owns the heap budget and the native memory that they share. */
public final class NearStores implements AutoCloseable {

    private final KeyCodec keys;
    private final Values values;
    private final NativeMemory memory;
    private final HeapMemory heap;
    private final Footprint footprint;
    private final List<Share> nativeShares = new CopyOnWriteArrayList<>();
    private final List<Share> heapShares = new CopyOnWriteArrayList<>();

    public NearStores(KeyCodec keys, Values values, long nativeMemoryBytes, long heapMemoryBytes) {
        this(keys, values, new NativeMemory(nativeMemoryBytes), heapMemoryBytes);
    }

    NearStores(KeyCodec keys, Values values, NativeMemory memory, long heapMemoryBytes) {
        this.keys = keys;
        this.values = values;
        this.memory = memory;
        this.heap = new HeapMemory(heapMemoryBytes);
        this.footprint = new Footprint(heapMemoryBytes);
    }

    /** Returns a store for these settings. That of a remote-only cache keeps nothing. */
    public NearStore create(NearCacheSettings settings) {
        InMemoryFormat format = settings.inMemoryFormat();
        var nativeShare = format == InMemoryFormat.NATIVE ? new NativeShare(memory, nativeShares, settings) : null;
        var heapShare = new HeapShare(heap, footprint, heapShares, settings);
        var store = new DefaultNearStore(settings, keys, new Format(format, values, nativeShare), heapShare);
        heapShare.open(store);
        if (nativeShare != null) {
            nativeShare.open(store);
        }
        return store;
    }

    /** Returns the estimated bytes of heap that all near copies take. */
    public long heapMemoryUsed() {
        return heap.used();
    }

    /** Returns the bytes of native memory that hold values. */
    public long nativeMemoryUsed() {
        return memory.used();
    }

    /** Closes the native stores that are still open, and gives their memory back. */
    @Override
    public void close() {
        memory.close();
        nativeShares.forEach(Share::closeStore);
    }
}
