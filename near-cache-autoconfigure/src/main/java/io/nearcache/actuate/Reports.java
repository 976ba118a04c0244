package io.nearcache.actuate;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics;
import io.nearcache.NearCacheStatus;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.diagnosis.Diagnostics;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.diagnosis.MethodUsage;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.diagnosis.UnstoredReason;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The JSON of the endpoint and of health. Its names are public API. Settings go by the names of their properties. */
final class Reports {

    private Reports() {}

    /** Returns why the caches are not doing their job, or {@code null} if they are. */
    static @Nullable String degradation(NearCacheStatus status) {
        List<String> causes = Stream.concat(Stream.ofNullable(status.outageCause()), status.problems().stream())
                .distinct()
                .toList();
        if (!causes.isEmpty()) {
            return String.join("; ", causes);
        }
        return status.trusted() ? null : "The cluster has not confirmed the near copies within max-staleness";
    }

    static Fields standing(NearCacheStatus status, Diagnostics diagnostics) {
        Map<String, String> problems = diagnostics.problems();
        Fields byCache = new Fields();
        problems.forEach(byCache::with);
        List<String> bypassed = diagnostics.bypassed();
        Fields topology = new Fields()
                .with("role", status.member() ? "member" : "client")
                .with("clusterName", status.clusterName())
                .with("clusterSize", status.clusterSize());
        return new Fields()
                .with("cause", degradation(status))
                .with("problems", problems.isEmpty() ? null : byCache)
                .with("bypassed", bypassed.isEmpty() ? null : bypassed)
                .with("topology", topology)
                .with("trusted", status.trusted())
                .withMillis("confirmedAgoMillis", status.confirmedAgo())
                .with("pendingWrites", status.pendingWrites())
                .with("openIntents", status.openIntents())
                .with("adoptedIntents", status.adoptedIntents())
                .withMillis("oldestPendingWriteMillis", status.oldestPendingWriteAge());
    }

    static Fields overview(NearCacheManager manager, KeyReports keys) {
        Diagnostics diagnostics = Diagnostics.of(manager);
        NearCacheStatus status = manager.getStatus();
        Fields caches = new Fields();
        for (String name : new TreeSet<>(manager.getCacheNames())) {
            caches.with(name, addSummary(new Fields(), manager.getCache(name).getStatistics()));
        }
        return standing(status, diagnostics)
                .with("instance", keys.instance(diagnostics.origin()))
                .withMillis("invalidationLagP50Millis", status.invalidationLagP50())
                .withMillis("invalidationLagP99Millis", status.invalidationLagP99())
                .with("heapMemoryBytes", status.heapMemoryUsed())
                .with("nativeMemoryBytes", status.nativeMemoryUsed())
                .with("caches", caches)
                .with("mostEnding", keys.mostEnding())
                .with("settings", settings(manager.getSettings()));
    }

    static Fields details(NearCacheManager manager, NearCache cache, KeyReports keys) {
        Inspection inspection = Diagnostics.of(manager).inspect(cache.getName());
        Diagnosis diagnosis = inspection.diagnosis();
        Fields misses = new Fields();
        Stream.of(MissReason.values()).forEach(reason -> misses.with(Fields.nameOf(reason), diagnosis.countOf(reason)));
        Fields unstored = new Fields();
        Stream.of(UnstoredReason.values())
                .forEach(reason -> unstored.with(Fields.nameOf(reason), diagnosis.countOf(reason)));
        NearCacheStatistics counts = cache.getStatistics();
        Fields identity = new Fields()
                .with("name", cache.getName())
                .with("mapName", cache.getMapName())
                .with("problem", Diagnostics.of(manager).problems().get(cache.getName()))
                .with("bypassed", inspection.isBypassed())
                .with("lifetimeLimit", inspection.lifetimeLimit());
        return addSummary(identity, counts)
                .with("memoryBytes", counts.memoryBytes())
                .with("puts", counts.puts())
                .with("loads", counts.loads())
                .withMillis("loadTimeMillis", counts.loadTime())
                .with("evictions", counts.evictions())
                .with("expirations", counts.expirations())
                .with("invalidationsSent", counts.invalidationsSent())
                .with("invalidationsReceived", counts.invalidationsReceived())
                .with("fillsRefused", counts.fillsRefused())
                .with("unreadableEntries", counts.unreadableEntries())
                .with("uncacheableResults", counts.uncacheableResults())
                .with("localKeys", counts.localKeys())
                .with("localValues", counts.localValues())
                .with("refreshes", counts.refreshes())
                .with("staleAnswers", counts.staleAnswers())
                .with("overflowClears", counts.overflowClears())
                .with("dependencyOverflows", counts.dependencyOverflows())
                .with("auditedEntries", counts.auditedEntries())
                .with("staleEntries", counts.staleEntries())
                .with("preloadState", counts.preloadState())
                .with("preloadedEntries", counts.preloadedEntries())
                .with("missReasons", misses)
                .with("unstoredReasons", unstored)
                .with("hottestKeys", keys.keys(diagnosis.keys().hottest(), "reads"))
                .with("largestKeys", keys.keys(diagnosis.keys().largest(), "sizeBytes"))
                .with(
                        "methods",
                        diagnosis.methods().stream()
                                .sorted(Comparator.comparing(MethodUsage::method))
                                .map(Reports::method)
                                .toList())
                .with("settings", settings(cache.getSettings()));
    }

    private static Fields method(MethodUsage usage) {
        return new Fields()
                .with("method", usage.method())
                .with("hits", usage.hits())
                .with("loads", usage.loads())
                .withMillis("loadTimeMillis", usage.loadTime())
                .with("timeSavedMillis", usage.savedSeconds() * 1000);
    }

    private static Fields addSummary(Fields fields, NearCacheStatistics counts) {
        // Read once: the view is live, and the ratios must fit the counts beside them.
        long nearHits = counts.nearHits();
        long remoteHits = counts.remoteHits();
        long misses = counts.misses();
        long reads = nearHits + remoteHits + misses;
        return fields.with("nearHits", nearHits)
                .with("remoteHits", remoteHits)
                .with("misses", misses)
                .withRatio("hitRatio", nearHits + remoteHits, reads)
                .withRatio("nearHitRatio", nearHits, reads)
                .with("size", counts.size());
    }

    private static Fields settings(NearCacheManagerSettings settings) {
        return new Fields()
                .with("app-prefix", settings.appPrefix())
                .with("max-staleness", settings.maxStaleness())
                .with("remote-timeout", settings.remoteTimeout())
                .with("lease-time", settings.leaseTime())
                .with("max-load-wait", settings.maxLoadWait())
                .with("transaction-aware", settings.transactionAware())
                .with("invalidation.batch.enabled", settings.invalidationBatchEnabled())
                .with("invalidation.batch.size", settings.invalidationBatchSize())
                .with("invalidation.batch.max-delay", settings.invalidationBatchMaxDelay())
                .with("outage.serve-stale", settings.outageServeStale())
                .with("outage.max-pending-writes", settings.outageMaxPendingWrites())
                .with("serialization.allowed-packages", String.join(",", settings.allowedPackages()))
                .with("serialization.max-value-size", settings.maxValueSize())
                .with("heap-memory.size", settings.heapMemorySize())
                .with("native-memory.size", settings.nativeMemorySize())
                .with("audit.enabled", settings.auditEnabled())
                .with("audit.samples-per-minute", settings.auditSamplesPerMinute());
    }

    private static Fields settings(NearCacheSettings settings) {
        return new Fields()
                .with("mode", settings.mode())
                .with("eager.include-existing", settings.eagerIncludeExisting())
                .with("eager.key-pattern", settings.eagerKeyPattern())
                .with("in-memory-format", settings.inMemoryFormat())
                .with("serialize-keys", settings.serializeKeys())
                .with("allow-partial-values", settings.allowPartialValues())
                .with("track-reads", settings.trackReads())
                .with("scoped", settings.scoped())
                .with("invalidate-on-change", settings.invalidateOnChange())
                .with("cache-local-entries", settings.cacheLocalEntries())
                .with("local-update-policy", settings.localUpdatePolicy())
                .with("time-to-live", settings.timeToLive())
                .with("max-idle", settings.maxIdle())
                .with("consistency", settings.consistency())
                .with("refresh-after", settings.refreshAfter())
                .with("refresh-mode", settings.refreshMode())
                .with("stale-if-error", settings.staleIfError())
                .with("null-time-to-live", settings.nullTimeToLive())
                .with("time-to-live-jitter", settings.timeToLiveJitter())
                .with("version", settings.version())
                .with("eviction.policy", settings.evictionPolicy())
                .with("eviction.max-size-policy", settings.maxSizePolicy())
                .with("eviction.size", settings.evictionSize())
                .with("preloader.enabled", settings.preloaderEnabled())
                .with("preloader.directory", settings.preloaderDirectory())
                .with("preloader.store-initial-delay", settings.preloaderStoreInitialDelay())
                .with("preloader.store-interval", settings.preloaderStoreInterval())
                .with("remote.time-to-live", settings.remoteTimeToLive());
    }
}
