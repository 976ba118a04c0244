package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/** One cache's part of the native memory, within what its size policy allows. */
final class NativeShare extends Share {

    private final NativeMemory memory;

    NativeShare(NativeMemory memory, Collection<Share> all, NearCacheSettings settings) {
        super(memory, all, settings, limit(settings, memory.budget()), ceiling(settings, memory.budget()));
        this.memory = memory;
    }

    private static long limit(NearCacheSettings settings, long budget) {
        return switch (settings.maxSizePolicy()) {
            case USED_NATIVE_MEMORY_SIZE -> megabytes(settings);
            case USED_NATIVE_MEMORY_PERCENTAGE -> percentage(settings, budget);
            default -> ceiling(settings, budget);
        };
    }

    private static long ceiling(NearCacheSettings settings, long budget) {
        return switch (settings.maxSizePolicy()) {
            case FREE_NATIVE_MEMORY_SIZE -> budget - megabytes(settings);
            case FREE_NATIVE_MEMORY_PERCENTAGE -> budget - percentage(settings, budget);
            default -> budget;
        };
    }

    private static long megabytes(NearCacheSettings settings) {
        return DataSize.ofMegabytes(settings.evictionSize()).toBytes();
    }

    private static long percentage(NearCacheSettings settings, long budget) {
        return (long) (budget * (settings.evictionSize() / 100.0));
    }

    @Override
    void close() {
        super.close();
        memory.trim();
    }

    /** Copies a payload to native memory, evicting as needed, or returns null if no room can be made. */
    @Nullable
    NativeBytes keep(byte[] payload) {
        NativeMemory.Run runs =
                take(NativeMemory.footprint(payload.length), false, level -> memory.allocate(payload.length, level));
        return runs == null ? null : new NativeBytes(this, runs, payload);
    }

    void free(NativeMemory.Run runs, long footprint) {
        memory.free(runs);
        gaveBack(footprint);
    }

    void trim() {
        memory.trim();
    }
}
