package io.nearcache.internal.diagnosis;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.diagnosis.TopCounts.Ranked;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The hottest and the largest keys of one cache. Reads are sampled at random, and more thinly the more there are, so that a few
 * hundred a second are looked at however busy the cache is.
 */
public final class KeySample {

    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;
    private static final int SAMPLES_A_RATE = 128;
    private static final int MAX_THINNING = 30;
    private static final long HALF_LIFE_NANOS = TimeUnit.MINUTES.toNanos(1);

    /** Such a key would take more room than the rest of the sample. */
    private static final int MAX_KEY_BYTES = 2048;

    private static final KeyCodec KEYS = new KeyCodec();

    private final TopCounts<Key> reads = new TopCounts<>();
    private final Predicate<Key> isHeld;

    // Not synchronized: a lost update only loses a sample, or changes its weight.
    private final @Nullable Object[] pending = new Object[SAMPLES_A_RATE];
    private int pendingCount;

    /** One read in 2 to this power is sampled. */
    private int thinning;

    private volatile int smallestOfLargest = -1;

    // Guarded by this.
    private final List<Ranked<Key>> largest = new ArrayList<>();
    private boolean thinned;
    private long halvedAt = System.nanoTime();

    KeySample(Predicate<Key> isHeld) {
        this.isHeld = isHeld;
    }

    /**
     * The hit path, for which a reading of the clock is random enough. A sample is only put aside, since the compiler would otherwise
     * build the work on it into every hit.
     *
     * @param key encoded, or else immutable
     */
    public void offer(Object key, long random) {
        if ((random * GOLDEN_RATIO) >>> 1 <= Long.MAX_VALUE >>> thinning) {
            int count = pendingCount++;
            pending[count & (SAMPLES_A_RATE - 1)] = key;
            if (count >= SAMPLES_A_RATE - 1) {
                thin();
            }
        }
    }

    private synchronized void thin() {
        if (countPending() > SAMPLES_A_RATE / 2) {
            thinning = Math.min(MAX_THINNING, thinning + 1);
            thinned = true;
        }
    }

    private synchronized int countPending() {
        int counted = 0;
        for (int i = 0; i < pending.length; i++) {
            Object sampled = pending[i];
            pending[i] = null;
            if (sampled != null) {
                counted++;
                Key key = sampled instanceof Key encoded ? encoded : KEYS.encode(sampled);
                if (key.bytes().length <= MAX_KEY_BYTES) {
                    reads.add(key.outline(), 1L << thinning);
                }
            }
        }
        pendingCount = 0;
        return counted;
    }

    void held(Key key, int bytes) {
        if (bytes > smallestOfLargest && !key.isLocal() && key.bytes().length <= MAX_KEY_BYTES) {
            synchronized (this) {
                largest.removeIf(each -> each.thing().equals(key));
                largest.add(new Ranked<>(key, bytes));
                largest.sort(Comparator.comparingLong(each -> -each.count()));
                if (largest.size() > TopCounts.SHOWN) {
                    smallestOfLargest = (int) largest.remove(TopCounts.SHOWN).count();
                }
            }
        }
    }

    /** Follows the traffic. It is called about twice a second. */
    public synchronized void tick() {
        if (countPending() < SAMPLES_A_RATE / 4 && !thinned && thinning > 0) {
            thinning--;
        }
        thinned = false;
        if (System.nanoTime() - halvedAt > HALF_LIFE_NANOS) {
            halvedAt = System.nanoTime();
            reads.halve();
            dropGone();
        }
    }

    /** Returns keys with an estimate of their reads, in which those of a minute ago count half. */
    public List<Ranked<Key>> hottest() {
        countPending();
        return reads.top();
    }

    /** Returns keys with the encoded size of their values, among those that this instance has stored or fetched. */
    public synchronized List<Ranked<Key>> largest() {
        dropGone();
        return List.copyOf(largest);
    }

    private void dropGone() {
        if (largest.removeIf(each -> !isHeld.test(each.thing()))) {
            smallestOfLargest = -1;
        }
    }
}
