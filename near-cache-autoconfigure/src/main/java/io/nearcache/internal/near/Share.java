package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import java.util.Collection;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * One cache's part of a memory, native or heap. A cache at its own limit evicts its own copies. When memory is short, the
 * cache that holds the most evicts, so busy caches tend to equal parts whichever came first.
 */
abstract class Share {

    private static final AtomicLong TURNS = new AtomicLong();

    private final Memory memory;
    private final Collection<Share> all;
    private final boolean evicts;
    private final AtomicLong used = new AtomicLong();

    /** The most that this cache holds. */
    private final long limit;

    /** This cache never raises the use of all caches together above this. */
    private final long ceiling;

    private volatile @Nullable DefaultNearStore store;
    private volatile long lastTurn;

    Share(Memory memory, Collection<Share> all, NearCacheSettings settings, long limit, long ceiling) {
        this.memory = memory;
        this.all = all;
        this.evicts = settings.evictionPolicy() != EvictionPolicy.NONE;
        this.limit = evicts ? limit : memory.budget();
        this.ceiling = evicts ? ceiling : memory.budget();
    }

    /** Joins the other shares, which may then evict from this store. */
    final void open(DefaultNearStore store) {
        this.store = store;
        all.add(this);
    }

    final void closeStore() {
        DefaultNearStore store = this.store;
        if (store != null) {
            store.close();
        }
    }

    /** Leaves the other shares, once the store is empty. */
    void close() {
        all.remove(this);
    }

    /** Returns what each cache that holds anything would have if all had the same. */
    final long equalPart() {
        int holders = 1;
        for (Share other : all) {
            holders += other != this && other.used.get() > 0 ? 1 : 0;
        }
        return memory.budget() / holders;
    }

    /**
     * Evicts until the allocation succeeds, or returns null if no room can be made. No store's lock may be held.
     *
     * @param insists whether it may take from caches that will then hold less than this one
     * @param allocation takes the bytes unless that would bring the memory's use above the level that it is given
     */
    final <T> @Nullable T take(long needed, boolean insists, LongFunction<@Nullable T> allocation) {
        if (needed == 0 || needed > limit) {
            return null;
        }
        long level = Math.max(ceiling, memory.used());
        while (true) {
            boolean withinLimit = used.addAndGet(needed) <= limit;
            T taken = withinLimit ? allocation.apply(level) : null;
            if (taken != null) {
                lastTurn = TURNS.incrementAndGet();
                return taken;
            }
            used.addAndGet(-needed);
            long free = Math.min(level, memory.budget()) - memory.used();
            Share giver = !withinLimit ? this : insists ? whoHasHadItsTurn(needed, free) : whoGivesWay(needed, free);
            if (giver == null || !giver.evictOne()) {
                return null;
            }
        }
    }

    final void gaveBack(long bytes) {
        used.addAndGet(-bytes);
    }

    private boolean evictOne() {
        DefaultNearStore store = this.store;
        return evicts && store != null && store.evictOne();
    }

    /** Returns the cache that evicts next, or null if all that may be evicted would not make enough room. */
    private @Nullable Share whoGivesWay(long needed, long free) {
        long own = evicts ? used.get() : 0;
        long fairShare = used.get() - own + needed;
        long obtainable = free + own;
        Share giver = this;
        long most = used.get() + needed;
        for (Share other : all) {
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

    /** Of the caches that hold about the most, returns the one whose last install or hit is the oldest. */
    private @Nullable Share whoHasHadItsTurn(long needed, long free) {
        long obtainable = free;
        Share giver = null;
        long most = 0;
        for (Share share : all) {
            share.noteUse();
            long theirs = share.evicts ? share.used.get() : 0;
            long copies = Math.round((double) theirs / needed);
            obtainable += theirs;
            if (theirs > 0 && (giver == null || copies > most || (copies == most && share.lastTurn < giver.lastTurn))) {
                giver = share;
                most = copies;
            }
        }
        return obtainable < needed ? null : giver;
    }

    private void noteUse() {
        DefaultNearStore store = this.store;
        if (store != null && store.wasUsed()) {
            lastTurn = TURNS.incrementAndGet();
        }
    }

    /** What is shared. */
    interface Memory {

        long budget();

        long used();
    }
}
