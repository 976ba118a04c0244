package io.nearcache.actuate;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import io.nearcache.NearCache;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.diagnosis.MethodUsage;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.diagnosis.UnstoredReason;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/** The meters of one cache: Micrometer's standard ones, and {@code nearcache.*} for the rest. */
final class CacheMeters extends CacheMeterBinder<NearCache> {

    private final NearCache cache;
    private final Inspection inspection;
    private final NearCacheStatistics counts;

    CacheMeters(NearCache cache, Inspection inspection, Tags managerTags) {
        super(cache, cache.getName(), managerTags.and("name", cache.getName()));
        this.cache = cache;
        this.inspection = inspection;
        this.counts = cache.getStatistics();
    }

    @Override
    protected Long size() {
        return counts.size();
    }

    @Override
    protected long hitCount() {
        return counts.nearHits() + counts.remoteHits();
    }

    @Override
    protected Long missCount() {
        return counts.misses();
    }

    @Override
    protected Long evictionCount() {
        return counts.evictions();
    }

    @Override
    protected long putCount() {
        return counts.puts();
    }

    @Override
    protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
        String hits = "Reads that found a value, by the tier that served them";
        counter("hits", hits, NearCacheStatistics::nearHits).tag("tier", "near").register(registry);
        counter("hits", hits, NearCacheStatistics::remoteHits)
                .tag("tier", "remote")
                .register(registry);
        String writes = "Puts, evicts and clears that this instance made, or learned of";
        counter("invalidations", writes, NearCacheStatistics::invalidationsSent)
                .tag("direction", "sent")
                .register(registry);
        counter("invalidations", writes, NearCacheStatistics::invalidationsReceived)
                .tag("direction", "received")
                .register(registry);
        counter("expirations", "Near copies dropped for their age or idleness", NearCacheStatistics::expirations)
                .register(registry);
        counter("fills.refused", "Loaded results that a write or another load beat", NearCacheStatistics::fillsRefused)
                .register(registry);
        counter(
                        "results.uncacheable",
                        "Keys and values that could not be cached",
                        NearCacheStatistics::uncacheableResults)
                .register(registry);
        counter("refreshes", "Loads that began because an entry was past refresh-after", NearCacheStatistics::refreshes)
                .register(registry);
        counter(
                        "answers.stale",
                        "Calls whose method threw, and that got the last value",
                        NearCacheStatistics::staleAnswers)
                .register(registry);
        counter(
                        "clears.overflow",
                        "Transactions with so many writes that they cleared the cache",
                        NearCacheStatistics::overflowClears)
                .register(registry);
        counter(
                        "dependencies.overflow",
                        "Results with too many tags and dependencies to be cached",
                        NearCacheStatistics::dependencyOverflows)
                .register(registry);

        String local = "Values kept on this instance alone, by what could not be shared";
        counter("results.local", local, NearCacheStatistics::localKeys)
                .tag("cause", "key")
                .register(registry);
        counter("results.local", local, NearCacheStatistics::localValues)
                .tag("cause", "value")
                .register(registry);
        counter(
                        "entries.unreadable",
                        "Shared entries that could not be decoded",
                        NearCacheStatistics::unreadableEntries)
                .register(registry);
        counter("entries.audited", "Near copies compared with the cluster", NearCacheStatistics::auditedEntries)
                .register(registry);
        counter("entries.stale", "Near copies that the audit found stale", NearCacheStatistics::staleEntries)
                .register(registry);
        counter("entries.preloaded", "Near copies that the preloader fetched", NearCacheStatistics::preloadedEntries)
                .register(registry);
        FunctionTimer.builder(
                        "nearcache.loads",
                        cache,
                        it -> counts.loads(),
                        it -> (double) counts.loadTime().toNanos(),
                        TimeUnit.NANOSECONDS)
                .description("Loads that gave the cache a result")
                .tags(getTagsWithCacheName())
                .register(registry);
        Gauge.builder("nearcache.memory.used", cache, it -> (double) counts.memoryBytes())
                .description("The encoded size of the near copies")
                .baseUnit(BaseUnits.BYTES)
                .tags(getTagsWithCacheName())
                .register(registry);
        bindDiagnosis(registry);
    }

    private void bindDiagnosis(MeterRegistry registry) {
        Diagnosis diagnosis = inspection.diagnosis();
        for (MissReason reason : MissReason.values()) {
            counter("misses", "Reads that found nothing, by why", any -> diagnosis.countOf(reason))
                    .tag("reason", Fields.nameOf(reason))
                    .register(registry);
        }
        for (UnstoredReason reason : UnstoredReason.values()) {
            counter("results.unstored", "Loaded results that were not stored, by why", any -> diagnosis.countOf(reason))
                    .tag("reason", Fields.nameOf(reason))
                    .register(registry);
        }
        Gauge.builder("nearcache.bypassed", cache, it -> inspection.isBypassed() ? 1 : 0)
                .description("1 while the cache is bypassed, else 0")
                .tags(getTagsWithCacheName())
                .register(registry);
        diagnosis.onEachMethod(
                usage -> FunctionCounter.builder("nearcache.time.saved", usage, MethodUsage::savedSeconds)
                        .description("A method's hits, each at the mean time of its loads")
                        .baseUnit("seconds")
                        .tags(getTagsWithCacheName())
                        .tag("method", usage.method())
                        .register(registry));
    }

    private FunctionCounter.Builder<NearCache> counter(
            String name, String description, ToLongFunction<NearCacheStatistics> count) {
        return FunctionCounter.builder("nearcache." + name, cache, it -> (double) count.applyAsLong(counts))
                .description(description)
                .tags(getTagsWithCacheName());
    }
}
