package io.nearcache.actuate;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheStatus;
import io.nearcache.internal.diagnosis.Diagnostics;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Binds the meters of a manager and of each of its caches, also of those that are created later. */
public final class NearCacheMetrics implements MeterBinder {

    private final NearCacheManager manager;
    private final Tags tags;

    /** Creates a binder whose meters have the given name as their {@code cache.manager} tag. */
    public NearCacheMetrics(NearCacheManager manager, String managerName) {
        this.manager = manager;
        // JHipster, for one, takes every meter with "cache" in its name for a cache's, and wants the tag name on it.
        this.tags = Tags.of("cache.manager", managerName, "name", managerName);
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        gauge("degraded", "1 while health is DEGRADED, else 0", status -> Reports.degradation(status) != null ? 1 : 0)
                .register(registry);
        gauge("trusted", "1 while near copies are within max-staleness, else 0", status -> status.trusted() ? 1 : 0)
                .register(registry);
        gauge("cluster.size", "The number of members last seen", NearCacheStatus::clusterSize)
                .register(registry);
        gauge("writes.pending", "Writes that have yet to reach the cluster", NearCacheStatus::pendingWrites)
                .register(registry);
        gauge("intents.open", "Writes that have announced themselves and not ended", NearCacheStatus::openIntents)
                .register(registry);
        FunctionCounter.builder("nearcache.intents.adopted", manager, it ->
                        (double) it.getStatus().adoptedIntents())
                .description("Evicts made for an instance that did not finish its write")
                .tags(tags)
                .register(registry);
        gauge("heap.memory.used", "The heap that near copies take", status -> (double) status.heapMemoryUsed())
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
        long heapBudget = manager.getSettings().heapMemorySize().toBytes();
        gauge("heap.memory.max", "The heap that near copies may take", status -> (double) heapBudget)
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
        gauge("native.memory.used", "The native memory in use", status -> (double) status.nativeMemoryUsed())
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
        timeGauge("confirmation.age", "The time since near copies were confirmed", NearCacheStatus::confirmedAgo)
                .register(registry);
        timeGauge(
                        "writes.pending.age",
                        "How long the oldest pending write has waited",
                        NearCacheStatus::oldestPendingWriteAge)
                .register(registry);
        String lag = "The time that recent invalidations took to arrive";
        timeGauge("invalidation.lag", lag, NearCacheStatus::invalidationLagP50)
                .tag("percentile", "50")
                .register(registry);
        timeGauge("invalidation.lag", lag, NearCacheStatus::invalidationLagP99)
                .tag("percentile", "99")
                .register(registry);
        manager.onEachCache(cache ->
                new CacheMeters(cache, Diagnostics.of(manager).inspect(cache.getName()), tags).bindTo(registry));
    }

    private Gauge.Builder<NearCacheManager> gauge(
            String name, String description, ToDoubleFunction<NearCacheStatus> value) {
        return Gauge.builder("nearcache." + name, manager, it -> value.applyAsDouble(it.getStatus()))
                .description(description)
                .tags(tags);
    }

    private TimeGauge.Builder<NearCacheManager> timeGauge(
            String name, String description, Function<NearCacheStatus, @Nullable Duration> time) {
        return TimeGauge.builder(
                        "nearcache." + name, manager, TimeUnit.NANOSECONDS, it -> nanos(time.apply(it.getStatus())))
                .description(description)
                .tags(tags);
    }

    private static double nanos(@Nullable Duration time) {
        return time == null ? Double.NaN : (double) time.toNanos();
    }
}
