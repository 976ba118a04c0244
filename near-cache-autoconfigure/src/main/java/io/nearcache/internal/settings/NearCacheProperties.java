package io.nearcache.internal.settings;

import io.nearcache.NearCacheManagerSettings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The keys under {@code nearcache}, with their types, defaults and descriptions. {@link SettingNames} takes
 * {@code defaults} and {@code caches} key by key, so those two are declared here only for IDEs.
 *
 * @param enabled Whether to make Near Cache the cache manager.
 * @param appPrefix Name under which applications share their caches. Unless set, it is spring.application.name, or else
 *     "application".
 * @param maxStaleness Longest time that another instance serves a value after its replacement was acknowledged. Needs a
 *     unit.
 * @param remoteTimeout Longest time that a caller waits for the cluster. Needs a unit.
 * @param leaseTime Longest time that a dead loader holds up sync=true callers, and that the evict of a dead writer
 *     waits. Needs a unit.
 * @param maxLoadWait Time that a caller waits for the load of another before it runs the method itself, and stores
 *     nothing. Needs a unit.
 * @param transactionAware Whether writes and loads in a read-write transaction wait for its commit.
 * @param caches Settings of single caches, by name or by a pattern with *. Takes every key of nearcache.defaults.
 */
@ConfigurationProperties(PropertyKeys.PREFIX)
public record NearCacheProperties(
        @DefaultValue("true") boolean enabled,
        @Nullable String appPrefix,
        @DefaultValue("5s") Duration maxStaleness,
        @DefaultValue("1s") Duration remoteTimeout,
        @DefaultValue("10s") Duration leaseTime,
        @DefaultValue("60s") Duration maxLoadWait,
        @DefaultValue("true") boolean transactionAware,
        @DefaultValue Hazelcast hazelcast,
        @DefaultValue Invalidation invalidation,
        @DefaultValue Outage outage,
        @DefaultValue Serialization serialization,
        @DefaultValue HeapBudget heapMemory,
        @DefaultValue NativeMemory nativeMemory,
        @DefaultValue Audit audit,
        @DefaultValue @NestedConfigurationProperty PerCacheProperties defaults,
        @DefaultValue Map<String, PerCacheProperties> caches) {

    void applyTo(NearCacheManagerSettings.Builder builder) {
        if (appPrefix != null) {
            builder.appPrefix(appPrefix);
        }
        builder.maxStaleness(maxStaleness)
                .remoteTimeout(remoteTimeout)
                .leaseTime(leaseTime)
                .maxLoadWait(maxLoadWait)
                .transactionAware(transactionAware)
                .invalidationBatchEnabled(invalidation.batch().enabled())
                .invalidationBatchSize(invalidation.batch().size())
                .invalidationBatchMaxDelay(invalidation.batch().maxDelay())
                .outageServeStale(outage.serveStale())
                .outageMaxPendingWrites(outage.maxPendingWrites())
                .allowedPackages(serialization.allowedPackages())
                .maxValueSize(serialization.maxValueSize())
                .heapMemorySize(heapMemory.size())
                .nativeMemorySize(nativeMemory.size())
                .auditEnabled(audit.enabled())
                .auditSamplesPerMinute(audit.samplesPerMinute());
    }

    /**
     * The instance that Near Cache makes when the application configures none.
     *
     * @param addresses Members to be a client of, each as host or host:port.
     * @param members Members to form a cluster with as an embedded member, each as host or host:port.
     * @param clusterName Name of the cluster of the addresses or members.
     * @param port Port that an embedded member listens on, or the next free one above it, and that is assumed for a host
     *     without one.
     */
    record Hazelcast(
            @DefaultValue List<String> addresses,
            @DefaultValue List<String> members,
            @DefaultValue("dev") String clusterName,
            @DefaultValue("5701") int port) {}

    record Invalidation(@DefaultValue Batch batch) {

        /**
         * How invalidations share records of the log.
         *
         * @param enabled Whether several invalidations may share a log record.
         * @param size Most invalidations in a log record.
         * @param maxDelay Time that a log record is held back to fill up. With none, writers wait for their record.
         *     With a time they do not, and it adds to max-staleness.
         */
        record Batch(
                @DefaultValue("true") boolean enabled,
                @DefaultValue("100") int size,
                @DefaultValue("0") Duration maxDelay) {}
    }

    /**
     * What happens while the cluster is away.
     *
     * @param serveStale How far past max-staleness near copies are served in an outage, or never.
     * @param maxPendingWrites Most undelivered writes. Past this, a cache is cleared on recovery instead.
     */
    record Outage(
            @DefaultValue("0") Duration serveStale,
            @DefaultValue("10000") int maxPendingWrites) {}

    /**
     * What may be encoded and decoded.
     *
     * @param allowedPackages Packages, with their sub-packages, whose classes may be decoded besides the application's
     *     own.
     * @param maxValueSize Size of the largest encoded value that is cached.
     */
    public record Serialization(
            @DefaultValue List<String> allowedPackages,
            @DefaultValue("32MB") DataSize maxValueSize) {}

    /**
     * The near copies on the heap.
     *
     * @param size Heap that all near copies share, as a share of the largest heap or a size with a unit.
     */
    record HeapBudget(@DefaultValue("20%") String size) {}

    /**
     * The memory outside the heap.
     *
     * @param size Memory that all native caches share, allocated as needed. Needs a unit.
     */
    record NativeMemory(@DefaultValue("256MB") DataSize size) {}

    /**
     * The background comparison of near copies with the cluster.
     *
     * @param enabled Whether to compare samples of the near copies with the cluster.
     * @param samplesPerMinute Number of near copies compared in a minute.
     */
    record Audit(
            @DefaultValue("true") boolean enabled,
            @DefaultValue("60") int samplesPerMinute) {}
}
