package io.nearcache.internal.cache;

import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.near.NearStore;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;

/** The counts of one cache. */
final class Counters implements NearCacheStatistics {

    final LongAdder nearHits = new LongAdder();
    final LongAdder remoteHits = new LongAdder();
    final LongAdder misses = new LongAdder();
    final LongAdder puts = new LongAdder();
    final LongAdder loads = new LongAdder();
    final LongAdder fillsRefused = new LongAdder();
    final LongAdder unreadableEntries = new LongAdder();
    final LongAdder uncacheableResults = new LongAdder();
    final LongAdder invalidationsSent = new LongAdder();
    final LongAdder invalidationsReceived = new LongAdder();
    final LongAdder auditedEntries = new LongAdder();
    final LongAdder staleEntries = new LongAdder();
    final LongAdder preloadedEntries = new LongAdder();
    final LongAdder loadNanos = new LongAdder();

    volatile PreloadState preloadState = PreloadState.DISABLED;

    private final NearStore near;

    Counters(NearStore near) {
        this.near = near;
    }

    @Override
    public long nearHits() {
        return nearHits.sum();
    }

    @Override
    public long remoteHits() {
        return remoteHits.sum();
    }

    @Override
    public long misses() {
        return misses.sum();
    }

    @Override
    public long puts() {
        return puts.sum();
    }

    @Override
    public long loads() {
        return loads.sum();
    }

    @Override
    public long fillsRefused() {
        return fillsRefused.sum();
    }

    @Override
    public long unreadableEntries() {
        return unreadableEntries.sum();
    }

    @Override
    public long uncacheableResults() {
        return uncacheableResults.sum();
    }

    @Override
    public long invalidationsSent() {
        return invalidationsSent.sum();
    }

    @Override
    public long invalidationsReceived() {
        return invalidationsReceived.sum();
    }

    @Override
    public long auditedEntries() {
        return auditedEntries.sum();
    }

    @Override
    public long staleEntries() {
        return staleEntries.sum();
    }

    @Override
    public long preloadedEntries() {
        return preloadedEntries.sum();
    }

    @Override
    public Duration loadTime() {
        return Duration.ofNanos(loadNanos.sum());
    }

    @Override
    public long size() {
        return near.size();
    }

    @Override
    public long memoryBytes() {
        return near.memoryBytes();
    }

    @Override
    public long evictions() {
        return near.evictions();
    }

    @Override
    public long expirations() {
        return near.expirations();
    }

    @Override
    public PreloadState preloadState() {
        return preloadState;
    }
}
