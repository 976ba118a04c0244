package io.nearcache.internal.diagnosis;

import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;

/** The hits and loads of one method in one cache. Each is counted here alone, and a cache's counts are the sums. */
public final class MethodUsage {

    public final LongAdder nearHits = new LongAdder();
    public final LongAdder remoteHits = new LongAdder();

    /** Tells the usage of one cache from that of another. */
    final Object cache;

    private final String method;

    // Guarded by this.
    private long loads;
    private long loadNanos;
    private long pricedHits;
    private double savedNanos;

    MethodUsage(Object cache, String method) {
        this.cache = cache;
        this.method = method;
    }

    public synchronized void loaded(long nanos) {
        loads++;
        loadNanos += nanos;
    }

    public String method() {
        return method;
    }

    public long hits() {
        return nearHits.sum() + remoteHits.sum();
    }

    public synchronized long loads() {
        return loads;
    }

    public synchronized Duration loadTime() {
        return Duration.ofNanos(loadNanos);
    }

    /** Returns its hits, each at the mean time of a load as that was when they were first asked for. So it never falls. */
    public synchronized double savedSeconds() {
        if (loads > 0) {
            long hits = hits();
            savedNanos += (double) (hits - pricedHits) * loadNanos / loads;
            pricedHits = hits;
        }
        return savedNanos / 1e9;
    }
}
