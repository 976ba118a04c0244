package io.nearcache.internal.engine;

import io.nearcache.NearCacheStatistics;
import io.nearcache.NearCacheStatistics.PreloadState;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.diagnosis.MethodUsage;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.near.NearStore;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** The counts of one cache. */
public final class Counters implements NearCacheStatistics {

    final Diagnosis diagnosis;
    final LongAdder puts = new LongAdder();

    final LongAdder fillsRefused = new LongAdder();
    final LongAdder unreadableEntries = new LongAdder();
    final LongAdder uncacheableResults = new LongAdder();
    final LongAdder localKeys = new LongAdder();
    final LongAdder localValues = new LongAdder();
    final LongAdder refreshes = new LongAdder();
    final LongAdder staleAnswers = new LongAdder();
    final LongAdder overflowClears = new LongAdder();
    final LongAdder dependencyOverflows = new LongAdder();
    final LongAdder invalidationsSent = new LongAdder();
    final LongAdder invalidationsReceived = new LongAdder();
    private final LongAdder auditedEntries = new LongAdder();
    private final LongAdder staleEntries = new LongAdder();
    private final LongAdder preloadedEntries = new LongAdder();

    private volatile PreloadState preloadState = PreloadState.DISABLED;

    private final NearStore near;

    public Counters(NearStore near, Diagnosis diagnosis) {
        this.diagnosis = diagnosis;
        this.near = near;
    }

    public Diagnosis diagnosis() {
        return diagnosis;
    }

    public void countAudited() {
        auditedEntries.increment();
    }

    public void countStale() {
        staleEntries.increment();
    }

    public void countPreloaded(long entries) {
        preloadedEntries.add(entries);
    }

    public void preloadState(PreloadState state) {
        preloadState = state;
    }

    @Override
    public long nearHits() {
        return diagnosis.sum(usage -> usage.nearHits.sum());
    }

    @Override
    public long remoteHits() {
        return diagnosis.sum(usage -> usage.remoteHits.sum());
    }

    @Override
    public long misses() {
        return Stream.of(MissReason.values()).mapToLong(diagnosis::countOf).sum();
    }

    @Override
    public long puts() {
        return puts.sum();
    }

    @Override
    public long loads() {
        return diagnosis.sum(MethodUsage::loads);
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
    public long localKeys() {
        return localKeys.sum();
    }

    @Override
    public long localValues() {
        return localValues.sum();
    }

    @Override
    public long refreshes() {
        return refreshes.sum();
    }

    @Override
    public long staleAnswers() {
        return staleAnswers.sum();
    }

    @Override
    public long overflowClears() {
        return overflowClears.sum();
    }

    @Override
    public long dependencyOverflows() {
        return dependencyOverflows.sum();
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
        return Duration.ofNanos(diagnosis.sum(usage -> usage.loadTime().toNanos()));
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

    @Override
    public String toString() {
        return "nearHits=" + nearHits() + ", remoteHits=" + remoteHits() + ", misses=" + misses() + ", size=" + size();
    }
}
