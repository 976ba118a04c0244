package io.nearcache.jcache.internal;

import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import javax.cache.management.CacheStatisticsMXBean;

/** JCache's counts of one cache on this instance. They cost nothing while they are off. */
final class Statistics implements CacheStatisticsMXBean {

    private static final long UNTIMED = Long.MIN_VALUE;

    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();
    private final LongAdder puts = new LongAdder();
    private final LongAdder removals = new LongAdder();
    private final LongAdder getNanos = new LongAdder();
    private final LongAdder putNanos = new LongAdder();
    private final LongAdder removeNanos = new LongAdder();

    private volatile boolean enabled;

    boolean isEnabled() {
        return enabled;
    }

    void enable(boolean on) {
        enabled = on;
    }

    /** Returns the start of an operation, for the methods that count it. */
    long start() {
        return enabled ? System.nanoTime() : UNTIMED;
    }

    void countGets(int hit, int missed, long start) {
        if (start != UNTIMED) {
            hits.add(hit);
            misses.add(missed);
            getNanos.add(System.nanoTime() - start);
        }
    }

    void countGet(boolean hit, long start) {
        count(hit ? hits : misses, getNanos, start);
    }

    void countPut(long start) {
        count(puts, putNanos, start);
    }

    void countRemoval(long start) {
        count(removals, removeNanos, start);
    }

    @Override
    public void clear() {
        List.of(hits, misses, puts, removals, getNanos, putNanos, removeNanos).forEach(LongAdder::reset);
    }

    @Override
    public long getCacheHits() {
        return hits.sum();
    }

    @Override
    public float getCacheHitPercentage() {
        return ratio(100 * getCacheHits(), getCacheGets());
    }

    @Override
    public long getCacheMisses() {
        return misses.sum();
    }

    @Override
    public float getCacheMissPercentage() {
        return ratio(100 * getCacheMisses(), getCacheGets());
    }

    @Override
    public long getCacheGets() {
        return getCacheHits() + getCacheMisses();
    }

    @Override
    public long getCachePuts() {
        return puts.sum();
    }

    @Override
    public long getCacheRemovals() {
        return removals.sum();
    }

    /** The members evict entries, and no instance does. An evicted near copy leaves its entry in the cache. */
    @Override
    public long getCacheEvictions() {
        return 0;
    }

    @Override
    public float getAverageGetTime() {
        return ratio(getNanos.sum(), 1000 * getCacheGets());
    }

    @Override
    public float getAveragePutTime() {
        return ratio(putNanos.sum(), 1000 * getCachePuts());
    }

    @Override
    public float getAverageRemoveTime() {
        return ratio(removeNanos.sum(), 1000 * getCacheRemovals());
    }

    private static void count(LongAdder count, LongAdder nanos, long start) {
        if (start != UNTIMED) {
            count.increment();
            nanos.add(System.nanoTime() - start);
        }
    }

    private static float ratio(long part, long whole) {
        return whole == 0 ? 0 : (float) ((double) part / whole);
    }
}
