package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings.EvictionPolicy;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Evicts the least recently or least frequently used copy of a random sample, or any copy. A list without gaps beside the
 * map makes each draw one array read, whatever the size.
 */
final class SampledTable implements Table {

    private static final int SAMPLE_SIZE = 24;
    private static final int EVICTIONS_PER_AGING = 4;

    private final Map<Object, Listed> copies = new ConcurrentHashMap<>();
    private final List<Listed> list = new ArrayList<>();
    private final SplittableRandom random = new SplittableRandom(0);
    private final EvictionPolicy policy;
    private final int maxSize;
    private final Listener listener;
    private long evictions;

    SampledTable(EvictionPolicy policy, int maxSize, Listener listener) {
        this.policy = policy;
        this.maxSize = maxSize;
        this.listener = listener;
    }

    @Override
    public @Nullable Copy peek(Object key) {
        return copies.get(key);
    }

    @Override
    public void recordUse(Object key, Copy copy, long now) {
        if (policy == EvictionPolicy.LRU) {
            ((Listed) copy).touch(now);
        } else if (policy == EvictionPolicy.LFU) {
            ((Counted) copy).countHit();
        }
    }

    @Override
    public void put(Object key, @Nullable Object content, @Nullable Guard guard, long facts, int weight, long now) {
        Listed old = copies.get(key);
        if (old == null && list.size() >= maxSize) {
            evictOne();
        }
        // The map keeps the first of two equal keys, so the copy must not hold on to a second.
        Object heldKey = old == null ? key : old.heldKey();
        Listed copy = policy == EvictionPolicy.LFU
                ? new Counted(
                        heldKey, content, guard, facts, weight, now, old instanceof Counted counted ? counted.hits : 0)
                : new Listed(heldKey, content, guard, facts, weight, now);
        copy.index = list.size();
        list.add(copy);
        copies.put(heldKey, copy);
        if (old != null) {
            unlist(old);
        }
    }

    @Override
    public boolean remove(Object key, Copy copy) {
        if (!copies.remove(key, copy)) {
            return false;
        }
        unlist((Listed) copy);
        return true;
    }

    private void unlist(Listed copy) {
        Listed last = list.remove(list.size() - 1);
        if (last != copy) {
            last.index = copy.index;
            list.set(copy.index, last);
        }
        listener.removed(copy);
    }

    @Override
    public boolean evictOne() {
        if (list.isEmpty()) {
            return false;
        }
        Listed victim = policy == EvictionPolicy.RANDOM ? draw() : worstOfSample();
        remove(victim.heldKey(), victim);
        listener.evicted();
        if (policy == EvictionPolicy.LFU && ++evictions % EVICTIONS_PER_AGING == 0 && !list.isEmpty()) {
            // Each copy ages in turn, or those that were popular once would stay for ever.
            ((Counted) list.get((int) (evictions / EVICTIONS_PER_AGING % list.size()))).age();
        }
        return true;
    }

    private Listed worstOfSample() {
        boolean all = list.size() <= SAMPLE_SIZE;
        Listed worst = draw();
        for (int i = 0; i < Math.min(SAMPLE_SIZE, list.size()); i++) {
            Listed other = all ? list.get(i) : draw();
            if (other.goesBefore(worst)) {
                worst = other;
            }
        }
        return worst;
    }

    private Listed draw() {
        return list.get(random.nextInt(list.size()));
    }

    @Override
    public Iterator<? extends Map.Entry<Object, ? extends Copy>> iterator() {
        return copies.entrySet().iterator();
    }

    @Override
    public long size() {
        return copies.size();
    }

    @Override
    public int bytesPerCopy() {
        return 93;
    }

    private static class Listed extends Copy.Timed {

        int index;

        Listed(Object key, @Nullable Object content, @Nullable Guard guard, long facts, int weight, long now) {
            super(key, content, guard, facts, weight, now);
        }

        Object heldKey() {
            return Objects.requireNonNull(key());
        }

        boolean goesBefore(Listed other) {
            return usedAt() - other.usedAt() < 0;
        }
    }

    private static final class Counted extends Listed {

        /** Counting stops here, so that readers of a hot copy write nothing. */
        private static final int MAX_HITS = 1_000;

        /** Not synchronized: a lost update only makes the count a little low. */
        int hits;

        Counted(
                Object key,
                @Nullable Object content,
                @Nullable Guard guard,
                long facts,
                int weight,
                long now,
                int hits) {
            super(key, content, guard, facts, weight, now);
            this.hits = hits;
        }

        void countHit() {
            if (hits < MAX_HITS) {
                hits++;
            }
        }

        void age() {
            hits -= hits / 2;
        }

        /** Ties are left to chance: if the oldest lost them, no key of a long loop would last until its first hit. */
        @Override
        boolean goesBefore(Listed other) {
            return hits < ((Counted) other).hits;
        }
    }
}
