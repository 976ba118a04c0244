package io.nearcache.internal.diagnosis;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.diagnosis.TopCounts.Ranked;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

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

    private final TopCounts<Key> reads = new TopCounts<>();
    private final Predicate<Key> isHeld;

    /** One read in 2 to this power is sampled. Not synchronized: an old value only changes one sample's weight. */
    private int thinning;

    private volatile int smallestOfLargest = -1;

    // Guarded by this.
    private final List<Ranked<Key>> largest = new ArrayList<>();
    private int samples;
    private long halvedAt = System.nanoTime();

    KeySample(Predicate<Key> isHeld) {
        this.isHeld = isHeld;
    }

    /** The hit path, for which a reading of the clock is random enough. */
    public boolean wants(long random) {
        return (random * GOLDEN_RATIO) >>> 1 <= Long.MAX_VALUE >>> thinning;
    }

    public synchronized void read(Key key) {
        if (key.bytes().length <= MAX_KEY_BYTES) {
            reads.add(key.outline(), 1L << thinning);
        }
        if (++samples % SAMPLES_A_RATE == 0 && thinning < MAX_THINNING) {
            thinning++;
        }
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
        if (samples < SAMPLES_A_RATE / 4 && thinning > 0) {
            thinning--;
        }
        samples = 0;
        if (System.nanoTime() - halvedAt > HALF_LIFE_NANOS) {
            halvedAt = System.nanoTime();
            reads.halve();
            dropGone();
        }
    }

    /** Returns keys with an estimate of their reads, in which those of a minute ago count half. */
    public List<Ranked<Key>> hottest() {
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
