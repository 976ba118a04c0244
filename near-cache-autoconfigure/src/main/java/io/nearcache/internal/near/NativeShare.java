package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import java.util.Collection;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/**
 * One cache's part of the native memory. A cache at its own limit evicts its own copies. When memory is short, the cache
 * that holds the most evicts, so busy caches tend to equal parts whichever came first.
 */
final class NativeShare {

    private final NativeMemory memory;
    private final Collection<NativeShare> all;
    private final boolean evicts;
    private final AtomicLong used = new AtomicLong();

    /** The most that this cache holds. */
    private final long limit;

    /** This cache never raises the use of all caches together above this. */
    private final long ceiling;

    private volatile @Nullable DefaultNearStore store;

    NativeShare(NativeMemory memory, Collection<NativeShare> all, NearCacheSettings settings) {
        this.memory = memory;
        this.all = all;
        this.evicts = settings.evictionPolicy() != EvictionPolicy.NONE;
        long budget = memory.budget();
        long megabytes = DataSize.ofMegabytes(settings.evictionSize()).toBytes();
        long percentage = (long) (budget * (settings.evictionSize() / 100.0));
        this.ceiling = !evicts
                ? budget
                : switch (settings.maxSizePolicy()) {
                    case FREE_NATIVE_MEMORY_SIZE -> budget - megabytes;
                    case FREE_NATIVE_MEMORY_PERCENTAGE -> budget - percentage;
                    default -> budget;
                };
        this.limit = !evicts
                ? budget
                : switch (settings.maxSizePolicy()) {
                    case USED_NATIVE_MEMORY_SIZE -> megabytes;
                    case USED_NATIVE_MEMORY_PERCENTAGE -> percentage;
                    default -> ceiling;
                };
    }

    /** Joins the other shares, which may then evict from this store. */
    void open(DefaultNearStore store) {
        this.store = store;
        all.add(this);
    }

    void closeStore() {
        DefaultNearStore store = this.store;
        if (store != null) {
            store.close();
        }
    }

    /** Leaves the other shares, once the store is empty. */
    void close() {
        all.remove(this);
        memory.trim();
    }

    /** Copies a payload to native memory, evicting as needed, or returns null if no room can be made. */
    @Nullable
    NativeBytes keep(byte[] payload) {
        long needed = NativeMemory.footprint(payload.length);
        if (needed == 0 || needed > limit) {
            return null;
        }
        long level = Math.max(ceiling, memory.used());
        while (true) {
            boolean withinLimit = used.addAndGet(needed) <= limit;
            NativeMemory.Run runs = withinLimit ? memory.allocate(payload.length, level) : null;
            if (runs != null) {
                return new NativeBytes(this, runs, payload);
            }
            used.addAndGet(-needed);
            NativeShare giver = withinLimit ? whoGivesWay(needed, level) : this;
            if (giver == null || !giver.evictOne()) {
                return null;
            }
        }
    }

    private boolean evictOne() {
        DefaultNearStore store = this.store;
        return evicts && store != null && store.evictOne();
    }

    /** Returns the cache that evicts next, or null if all that may be evicted would not make enough room. */
    private @Nullable NativeShare whoGivesWay(long needed, long level) {
        long own = evicts ? used.get() : 0;
        long fairShare = used.get() - own + needed;
        long obtainable = Math.min(level, memory.budget()) - memory.used() + own;
        NativeShare giver = this;
        long most = used.get() + needed;
        for (NativeShare other : all) {
            long theirs = other.used.get();
            if (other != this && other.evicts) {
                obtainable += Math.max(0, theirs - fairShare);
                if (theirs > most) {
                    giver = other;
                    most = theirs;
                }
            }
        }
        return obtainable < needed ? null : giver;
    }

    void free(NativeMemory.Run runs, long footprint) {
        memory.free(runs);
        used.addAndGet(-footprint);
    }

    void trim() {
        memory.trim();
    }
}
