package io.nearcache;

import java.time.Duration;
import java.util.List;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/** The immutable settings that all caches of a manager share. */
public final class NearCacheManagerSettings {

    private final Builder values;

    private NearCacheManagerSettings(Builder values) {
        this.values = values;
    }

    /** Returns a builder that holds the defaults. */
    public static Builder builder() {
        return new Builder();
    }

    /** The name under which applications share their caches. */
    public String appPrefix() {
        return values.appPrefix;
    }

    /** The longest that another instance serves a value after its replacement was acknowledged. */
    public Duration maxStaleness() {
        return values.maxStaleness;
    }

    /** The longest that a caller waits for the cluster. */
    public Duration remoteTimeout() {
        return values.remoteTimeout;
    }

    /** The longest that a dead loader holds up {@code sync = true} callers. */
    public Duration leaseTime() {
        return values.leaseTime;
    }

    /** How long a caller waits for the load of another before it runs the method itself, and stores nothing. */
    public Duration maxLoadWait() {
        return values.maxLoadWait;
    }

    /** Whether writes and loads in a read-write transaction wait for its commit. */
    public boolean transactionAware() {
        return values.transactionAware;
    }

    /** Whether several invalidations may share a log record. */
    public boolean invalidationBatchEnabled() {
        return values.invalidationBatchEnabled;
    }

    /** The most invalidations in a log record. */
    public int invalidationBatchSize() {
        return values.invalidationBatchSize;
    }

    /** How long a log record is held back to fill up. With zero, writers wait for their record. */
    public Duration invalidationBatchMaxDelay() {
        return values.invalidationBatchMaxDelay;
    }

    /** How far past {@link #maxStaleness()} near copies are served in an outage. Zero is not at all. */
    public Duration outageServeStale() {
        return values.outageServeStale;
    }

    /** The most undelivered writes. Past this, a cache is cleared on recovery instead. */
    public int outageMaxPendingWrites() {
        return values.outageMaxPendingWrites;
    }

    /** The packages, with their sub-packages, whose classes may be decoded besides the application's own. */
    public List<String> allowedPackages() {
        return values.allowedPackages;
    }

    /** The size of the largest encoded value that is cached. */
    public DataSize maxValueSize() {
        return values.maxValueSize;
    }

    /** The heap that all near copies share. A share of the largest heap is given here as the size that it comes to. */
    public DataSize heapMemorySize() {
        return SettingChecks.requireHeapSize("heap-memory.size", values.heapMemorySize);
    }

    /** The memory that all native caches share. */
    public DataSize nativeMemorySize() {
        return values.nativeMemorySize;
    }

    /** Whether samples of the near copies are compared with the cluster. */
    public boolean auditEnabled() {
        return values.auditEnabled;
    }

    /** How many near copies are compared in a minute. */
    public int auditSamplesPerMinute() {
        return values.auditSamplesPerMinute;
    }

    /** Collects settings. Each method sets what the accessor of the same name describes. */
    public static final class Builder {

        private String appPrefix = "application";
        private Duration maxStaleness = Duration.ofSeconds(5);
        private Duration remoteTimeout = Duration.ofSeconds(1);
        private Duration leaseTime = Duration.ofSeconds(10);
        private Duration maxLoadWait = Duration.ofSeconds(60);
        private boolean transactionAware = true;
        private boolean invalidationBatchEnabled = true;
        private int invalidationBatchSize = 100;
        private Duration invalidationBatchMaxDelay = Duration.ZERO;
        private Duration outageServeStale = Duration.ZERO;
        private int outageMaxPendingWrites = 10_000;
        private List<String> allowedPackages = List.of();
        private DataSize maxValueSize = DataSize.ofMegabytes(32);
        private String heapMemorySize = "20%";
        private DataSize nativeMemorySize = DataSize.ofMegabytes(256);
        private boolean auditEnabled = true;
        private int auditSamplesPerMinute = 60;

        private Builder() {}

        public Builder appPrefix(String appPrefix) {
            this.appPrefix = appPrefix;
            return this;
        }

        public Builder maxStaleness(Duration maxStaleness) {
            this.maxStaleness = maxStaleness;
            return this;
        }

        public Builder remoteTimeout(Duration remoteTimeout) {
            this.remoteTimeout = remoteTimeout;
            return this;
        }

        public Builder leaseTime(Duration leaseTime) {
            this.leaseTime = leaseTime;
            return this;
        }

        public Builder maxLoadWait(Duration maxLoadWait) {
            this.maxLoadWait = maxLoadWait;
            return this;
        }

        public Builder transactionAware(boolean transactionAware) {
            this.transactionAware = transactionAware;
            return this;
        }

        public Builder invalidationBatchEnabled(boolean invalidationBatchEnabled) {
            this.invalidationBatchEnabled = invalidationBatchEnabled;
            return this;
        }

        public Builder invalidationBatchSize(int invalidationBatchSize) {
            this.invalidationBatchSize = invalidationBatchSize;
            return this;
        }

        public Builder invalidationBatchMaxDelay(Duration invalidationBatchMaxDelay) {
            this.invalidationBatchMaxDelay = invalidationBatchMaxDelay;
            return this;
        }

        public Builder outageServeStale(Duration outageServeStale) {
            this.outageServeStale = outageServeStale;
            return this;
        }

        public Builder outageMaxPendingWrites(int outageMaxPendingWrites) {
            this.outageMaxPendingWrites = outageMaxPendingWrites;
            return this;
        }

        public Builder allowedPackages(List<String> allowedPackages) {
            this.allowedPackages = List.copyOf(allowedPackages);
            return this;
        }

        public Builder maxValueSize(DataSize maxValueSize) {
            this.maxValueSize = maxValueSize;
            return this;
        }

        /** Takes a share of the largest heap, such as {@code 20%}, or a size with a unit, such as {@code 64MB}. */
        public Builder heapMemorySize(String heapMemorySize) {
            this.heapMemorySize = heapMemorySize;
            return this;
        }

        public Builder heapMemorySize(DataSize heapMemorySize) {
            return heapMemorySize(String.valueOf(heapMemorySize));
        }

        public Builder nativeMemorySize(DataSize nativeMemorySize) {
            this.nativeMemorySize = nativeMemorySize;
            return this;
        }

        public Builder auditEnabled(boolean auditEnabled) {
            this.auditEnabled = auditEnabled;
            return this;
        }

        public Builder auditSamplesPerMinute(int auditSamplesPerMinute) {
            this.auditSamplesPerMinute = auditSamplesPerMinute;
            return this;
        }

        /**
         * Returns the settings as they stand.
         *
         * @throws IllegalArgumentException if a value or a combination is impossible
         */
        public NearCacheManagerSettings build() {
            Builder copy = new Builder();
            copy.appPrefix = appPrefix;
            copy.maxStaleness = maxStaleness;
            copy.remoteTimeout = remoteTimeout;
            copy.leaseTime = leaseTime;
            copy.maxLoadWait = maxLoadWait;
            copy.transactionAware = transactionAware;
            copy.invalidationBatchEnabled = invalidationBatchEnabled;
            copy.invalidationBatchSize = invalidationBatchSize;
            copy.invalidationBatchMaxDelay = invalidationBatchMaxDelay;
            copy.outageServeStale = outageServeStale;
            copy.outageMaxPendingWrites = outageMaxPendingWrites;
            copy.allowedPackages = allowedPackages;
            copy.maxValueSize = maxValueSize;
            copy.heapMemorySize = heapMemorySize;
            copy.nativeMemorySize = nativeMemorySize;
            copy.auditEnabled = auditEnabled;
            copy.auditSamplesPerMinute = auditSamplesPerMinute;
            copy.check();
            return new NearCacheManagerSettings(copy);
        }

        private void check() {
            SettingChecks.require(StringUtils.hasText(appPrefix), "app-prefix", "have text", appPrefix);
            SettingChecks.requirePositive("max-staleness", maxStaleness);
            SettingChecks.requirePositive("remote-timeout", remoteTimeout);
            SettingChecks.requirePositive("lease-time", leaseTime);
            SettingChecks.requirePositive("max-load-wait", maxLoadWait);
            SettingChecks.requireAtLeastOne("invalidation.batch.size", invalidationBatchSize);
            SettingChecks.requireNotNegative("invalidation.batch.max-delay", invalidationBatchMaxDelay);
            SettingChecks.requireNotNegative("outage.serve-stale", outageServeStale);
            SettingChecks.requireAtLeastOne("outage.max-pending-writes", outageMaxPendingWrites);
            allowedPackages.forEach(name -> SettingChecks.requirePackage("serialization.allowed-packages", name));
            SettingChecks.requireAtLeastOneByte("serialization.max-value-size", maxValueSize);
            SettingChecks.require(
                    maxValueSize.compareTo(DataSize.ofGigabytes(1)) <= 0,
                    "serialization.max-value-size",
                    "be at most 1GB",
                    maxValueSize);
            SettingChecks.requireHeapSize("heap-memory.size", heapMemorySize);
            SettingChecks.requireAtLeastOneByte("native-memory.size", nativeMemorySize);
            SettingChecks.requireAtLeastOne("audit.samples-per-minute", auditSamplesPerMinute);
        }
    }
}
