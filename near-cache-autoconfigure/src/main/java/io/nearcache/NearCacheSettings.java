package io.nearcache;

import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The immutable settings of one cache. Each time says what its zero means. */
public final class NearCacheSettings {

    private final Builder values;

    private NearCacheSettings(Builder values) {
        this.values = values;
    }

    /** Returns a builder that holds the defaults. */
    public static Builder builder() {
        return new Builder();
    }

    /** When entries become near. */
    public Mode mode() {
        return values.mode;
    }

    /** Whether an eager cache fetches, at start, the entries that the cluster already holds. */
    public boolean eagerIncludeExisting() {
        return values.eagerIncludeExisting;
    }

    /** The pattern, with {@code *} for any text, that a key must match to be fetched eagerly. */
    public @Nullable String eagerKeyPattern() {
        return values.eagerKeyPattern;
    }

    /** The test that a key must pass to be fetched eagerly. It gets the text of a key that cannot be rebuilt. */
    public @Nullable Predicate<Object> eagerKeyFilter() {
        return values.eagerKeyFilter;
    }

    /** How near copies are held. */
    public InMemoryFormat inMemoryFormat() {
        return values.inMemoryFormat;
    }

    /** Whether even immutable keys are held as bytes. */
    public boolean serializeKeys() {
        return values.serializeKeys;
    }

    /** Whether a value is shared without its unloaded associations and its transient fields. */
    public boolean allowPartialValues() {
        return values.allowPartialValues;
    }

    /** Whether a result ends with the cached results, tags and rows that it read. */
    public boolean trackReads() {
        return values.trackReads;
    }

    /** Whether each tenant of a {@link NearCacheScope} has entries of its own. */
    public boolean scoped() {
        return values.scoped;
    }

    /** Whether writes made on other instances drop near copies. */
    public boolean invalidateOnChange() {
        return values.invalidateOnChange;
    }

    /** Whether a member keeps near copies of the keys that it owns. */
    public boolean cacheLocalEntries() {
        return values.cacheLocalEntries;
    }

    /** What a put does to the near copy of the instance that made it. */
    public LocalUpdatePolicy localUpdatePolicy() {
        return values.localUpdatePolicy;
    }

    /** How long a near copy lives. With zero, it lives as long as its shared entry. */
    public Duration timeToLive() {
        return values.timeToLive;
    }

    /** How long a near copy lives without being read. Zero is no limit. */
    public Duration maxIdle() {
        return values.maxIdle;
    }

    /** Which near copy goes when the cache is full. */
    public EvictionPolicy evictionPolicy() {
        return values.evictionPolicy;
    }

    /** What {@link #evictionSize()} counts. */
    public MaxSizePolicy maxSizePolicy() {
        return values.maxSizePolicy;
    }

    /** The bound of the near tier. */
    public int evictionSize() {
        return values.evictionSize;
    }

    /** Whether near keys are stored in a file, and fetched again after a restart. */
    public boolean preloaderEnabled() {
        return values.preloaderEnabled;
    }

    /** The directory of the key file. */
    public Path preloaderDirectory() {
        return values.preloaderDirectory;
    }

    /** The time from the start until keys are first stored. */
    public Duration preloaderStoreInitialDelay() {
        return values.preloaderStoreInitialDelay;
    }

    /** The time between two stores of the keys. With zero they are stored only at shutdown. */
    public Duration preloaderStoreInterval() {
        return values.preloaderStoreInterval;
    }

    /**
     * How long a shared entry lives. Zero is no limit. Unless set, it is {@link #timeToLive()} if that is above zero, and else
     * {@link #fallbackTimeToLive()}.
     */
    public Duration remoteTimeToLive() {
        if (values.remoteTimeToLive != null) {
            return values.remoteTimeToLive;
        }
        return values.timeToLive.isZero() ? values.fallbackTimeToLive : values.timeToLive;
    }

    /** How long a shared entry lives if no time to live is set: an hour by default. Zero is no limit. */
    public Duration fallbackTimeToLive() {
        return values.fallbackTimeToLive;
    }

    /** The {@link #remoteTimeToLive()} as far as it was set, and else zero. A JCache cache goes by this, beside its expiry policy. */
    public Duration configuredRemoteTimeToLive() {
        return values.remoteTimeToLive != null ? values.remoteTimeToLive : values.timeToLive;
    }

    /** How soon other instances see a write. */
    public Consistency consistency() {
        return values.consistency;
    }

    /** The age at which one caller loads an entry again, while the others still get it. Zero is never. */
    public Duration refreshAfter() {
        return values.refreshAfter;
    }

    /** Whether that caller waits for the new value. */
    public RefreshMode refreshMode() {
        return values.refreshMode;
    }

    /** For how long after its expiry a value answers in place of an exception. Zero is not at all. */
    public Duration staleIfError() {
        return values.staleIfError;
    }

    /** The longest that a cached null lives, or {@code null} for as long as any value. With zero, no null is cached. */
    public @Nullable Duration nullTimeToLive() {
        return values.nullTimeToLive;
    }

    /** The share, from 0 to below 1, by which a lifetime may be shortened at random. */
    public double timeToLiveJitter() {
        return values.timeToLiveJitter;
    }

    /**
     * The version that results are stored and served under. Unless it is set, it is a digest of the application's classes, or
     * {@code null} outside Spring Boot.
     */
    public @Nullable String version() {
        return values.version;
    }

    /** How soon other instances see a write. */
    public enum Consistency {
        /** Within about a round trip, and at most {@code max-staleness}. */
        BOUNDED,
        /** Before the write returns. */
        STRICT
    }

    /** Where a refresh runs. */
    public enum RefreshMode {
        /** On the thread of the caller who began it, with its tenant and user. */
        CALLER,
        /** On another thread, with copies of its arguments and the context that Micrometer or a {@code TaskDecorator} carries. */
        BACKGROUND
    }

    /** When entries become near. */
    public enum Mode {
        /** When they are read. */
        LAZY,
        /** When any instance creates, loads or changes them. */
        EAGER,
        /** Never: every read goes to the cluster. */
        REMOTE_ONLY
    }

    /** How near copies are held. */
    public enum InMemoryFormat {
        /** As {@link #OBJECT} for a deeply immutable value, and as {@link #BINARY} for any other. */
        AUTO,
        /** As bytes, decoded for each hit. */
        BINARY,
        /** As one instance that all callers share. */
        OBJECT,
        /** As bytes outside the heap, decoded for each hit. */
        NATIVE
    }

    /** What a put does to the near copy of the instance that made it. */
    public enum LocalUpdatePolicy {
        /** Drops it. */
        INVALIDATE,
        /** Replaces it with the new value. */
        CACHE_ON_UPDATE
    }

    /** Which near copy goes when the cache is full. */
    public enum EvictionPolicy {
        /** The one that Caffeine's Window TinyLFU picks. */
        TINY_LFU,
        /** The least recently used of a sample. */
        LRU,
        /** The least frequently used of a sample. */
        LFU,
        /** Any one. */
        RANDOM,
        /** None: the size is ignored, and copies only expire. */
        NONE
    }

    /** What the eviction size counts. All but the first need {@link InMemoryFormat#NATIVE}. */
    public enum MaxSizePolicy {
        /** Entries. */
        ENTRY_COUNT,
        /** The megabytes of native memory that this cache may use. */
        USED_NATIVE_MEMORY_SIZE,
        /** The percentage of all native memory that this cache may use. */
        USED_NATIVE_MEMORY_PERCENTAGE,
        /** The megabytes of native memory that this cache leaves free. */
        FREE_NATIVE_MEMORY_SIZE,
        /** The percentage of all native memory that this cache leaves free. */
        FREE_NATIVE_MEMORY_PERCENTAGE
    }

    /** Collects settings. Each method sets what the accessor of the same name describes. */
    public static final class Builder {

        private Mode mode = Mode.LAZY;
        private boolean eagerIncludeExisting;
        private @Nullable String eagerKeyPattern;
        private @Nullable Predicate<Object> eagerKeyFilter;
        private InMemoryFormat inMemoryFormat = InMemoryFormat.AUTO;
        private boolean serializeKeys;
        private boolean allowPartialValues;
        private boolean trackReads;
        private boolean scoped = true;
        private boolean invalidateOnChange = true;
        private boolean cacheLocalEntries = true;
        private LocalUpdatePolicy localUpdatePolicy = LocalUpdatePolicy.INVALIDATE;
        private Duration timeToLive = Duration.ZERO;
        private Duration maxIdle = Duration.ZERO;
        private EvictionPolicy evictionPolicy = EvictionPolicy.TINY_LFU;
        private MaxSizePolicy maxSizePolicy = MaxSizePolicy.ENTRY_COUNT;
        private int evictionSize = 10_000;
        private boolean preloaderEnabled;
        private Path preloaderDirectory = Path.of("nearcache");
        private Duration preloaderStoreInitialDelay = Duration.ofMinutes(10);
        private Duration preloaderStoreInterval = Duration.ofMinutes(10);
        private @Nullable Duration remoteTimeToLive;
        private Duration fallbackTimeToLive = Duration.ofHours(1);
        private Consistency consistency = Consistency.BOUNDED;
        private Duration refreshAfter = Duration.ZERO;
        private RefreshMode refreshMode = RefreshMode.CALLER;
        private Duration staleIfError = Duration.ZERO;
        private @Nullable Duration nullTimeToLive;
        private double timeToLiveJitter;
        private @Nullable String version;

        private Builder() {}

        public Builder mode(Mode mode) {
            this.mode = mode;
            return this;
        }

        public Builder eagerIncludeExisting(boolean eagerIncludeExisting) {
            this.eagerIncludeExisting = eagerIncludeExisting;
            return this;
        }

        public Builder eagerKeyPattern(@Nullable String eagerKeyPattern) {
            this.eagerKeyPattern = eagerKeyPattern;
            return this;
        }

        public Builder eagerKeyFilter(@Nullable Predicate<Object> eagerKeyFilter) {
            this.eagerKeyFilter = eagerKeyFilter;
            return this;
        }

        public Builder inMemoryFormat(InMemoryFormat inMemoryFormat) {
            this.inMemoryFormat = inMemoryFormat;
            return this;
        }

        public Builder serializeKeys(boolean serializeKeys) {
            this.serializeKeys = serializeKeys;
            return this;
        }

        public Builder allowPartialValues(boolean allowPartialValues) {
            this.allowPartialValues = allowPartialValues;
            return this;
        }

        public Builder trackReads(boolean trackReads) {
            this.trackReads = trackReads;
            return this;
        }

        public Builder scoped(boolean scoped) {
            this.scoped = scoped;
            return this;
        }

        public Builder invalidateOnChange(boolean invalidateOnChange) {
            this.invalidateOnChange = invalidateOnChange;
            return this;
        }

        public Builder cacheLocalEntries(boolean cacheLocalEntries) {
            this.cacheLocalEntries = cacheLocalEntries;
            return this;
        }

        public Builder localUpdatePolicy(LocalUpdatePolicy localUpdatePolicy) {
            this.localUpdatePolicy = localUpdatePolicy;
            return this;
        }

        public Builder timeToLive(Duration timeToLive) {
            this.timeToLive = timeToLive;
            return this;
        }

        public Builder maxIdle(Duration maxIdle) {
            this.maxIdle = maxIdle;
            return this;
        }

        public Builder evictionPolicy(EvictionPolicy evictionPolicy) {
            this.evictionPolicy = evictionPolicy;
            return this;
        }

        public Builder maxSizePolicy(MaxSizePolicy maxSizePolicy) {
            this.maxSizePolicy = maxSizePolicy;
            return this;
        }

        public Builder evictionSize(int evictionSize) {
            this.evictionSize = evictionSize;
            return this;
        }

        public Builder preloaderEnabled(boolean preloaderEnabled) {
            this.preloaderEnabled = preloaderEnabled;
            return this;
        }

        public Builder preloaderDirectory(Path preloaderDirectory) {
            this.preloaderDirectory = preloaderDirectory;
            return this;
        }

        public Builder preloaderStoreInitialDelay(Duration preloaderStoreInitialDelay) {
            this.preloaderStoreInitialDelay = preloaderStoreInitialDelay;
            return this;
        }

        public Builder preloaderStoreInterval(Duration preloaderStoreInterval) {
            this.preloaderStoreInterval = preloaderStoreInterval;
            return this;
        }

        public Builder remoteTimeToLive(@Nullable Duration remoteTimeToLive) {
            this.remoteTimeToLive = remoteTimeToLive;
            return this;
        }

        public Builder fallbackTimeToLive(Duration fallbackTimeToLive) {
            this.fallbackTimeToLive = fallbackTimeToLive;
            return this;
        }

        public Builder consistency(Consistency consistency) {
            this.consistency = consistency;
            return this;
        }

        public Builder refreshAfter(Duration refreshAfter) {
            this.refreshAfter = refreshAfter;
            return this;
        }

        public Builder refreshMode(RefreshMode refreshMode) {
            this.refreshMode = refreshMode;
            return this;
        }

        public Builder staleIfError(Duration staleIfError) {
            this.staleIfError = staleIfError;
            return this;
        }

        public Builder nullTimeToLive(@Nullable Duration nullTimeToLive) {
            this.nullTimeToLive = nullTimeToLive;
            return this;
        }

        public Builder timeToLiveJitter(double timeToLiveJitter) {
            this.timeToLiveJitter = timeToLiveJitter;
            return this;
        }

        public Builder version(@Nullable String version) {
            this.version = version == null || version.isBlank() ? null : version;
            return this;
        }

        /**
         * Returns the settings as they stand.
         *
         * @throws IllegalArgumentException if a value or a combination is impossible
         */
        public NearCacheSettings build() {
            Builder copy = new Builder();
            copy.mode = mode;
            copy.eagerIncludeExisting = eagerIncludeExisting;
            copy.eagerKeyPattern = eagerKeyPattern;
            copy.eagerKeyFilter = eagerKeyFilter;
            copy.inMemoryFormat = inMemoryFormat;
            copy.serializeKeys = serializeKeys;
            copy.allowPartialValues = allowPartialValues;
            copy.trackReads = trackReads;
            copy.scoped = scoped;
            copy.invalidateOnChange = invalidateOnChange;
            copy.cacheLocalEntries = cacheLocalEntries;
            copy.localUpdatePolicy = localUpdatePolicy;
            copy.timeToLive = timeToLive;
            copy.maxIdle = maxIdle;
            copy.evictionPolicy = evictionPolicy;
            copy.maxSizePolicy = maxSizePolicy;
            copy.evictionSize = evictionSize;
            copy.preloaderEnabled = preloaderEnabled;
            copy.preloaderDirectory = preloaderDirectory;
            copy.preloaderStoreInitialDelay = preloaderStoreInitialDelay;
            copy.preloaderStoreInterval = preloaderStoreInterval;
            copy.remoteTimeToLive = remoteTimeToLive;
            copy.fallbackTimeToLive = fallbackTimeToLive;
            copy.consistency = consistency;
            copy.refreshAfter = refreshAfter;
            copy.refreshMode = refreshMode;
            copy.staleIfError = staleIfError;
            copy.nullTimeToLive = nullTimeToLive;
            copy.timeToLiveJitter = timeToLiveJitter;
            copy.version = version;
            copy.check();
            NearCacheSettings settings = new NearCacheSettings(copy);
            SettingChecks.requireUsableLifetimes(settings);
            return settings;
        }

        private void check() {
            SettingChecks.requireSet("mode", mode);
            SettingChecks.requireSet("consistency", consistency);
            SettingChecks.require(
                    consistency != Consistency.STRICT || invalidateOnChange,
                    "invalidate-on-change",
                    "be true when consistency is strict",
                    false);
            SettingChecks.requireSet("in-memory-format", inMemoryFormat);
            SettingChecks.requireSet("local-update-policy", localUpdatePolicy);
            SettingChecks.requireNotNegative("time-to-live", timeToLive);
            SettingChecks.requireNotNegative("max-idle", maxIdle);
            SettingChecks.requireSet("eviction.policy", evictionPolicy);
            SettingChecks.requireSet("eviction.max-size-policy", maxSizePolicy);
            SettingChecks.requireAtLeastOne("eviction.size", evictionSize);
            SettingChecks.requireSet("preloader.directory", preloaderDirectory);
            SettingChecks.requireNotNegative("preloader.store-initial-delay", preloaderStoreInitialDelay);
            SettingChecks.requireNotNegative("preloader.store-interval", preloaderStoreInterval);
            SettingChecks.requireNotNegative("fallbackTimeToLive", fallbackTimeToLive);
            if (remoteTimeToLive != null) {
                SettingChecks.requireNotNegative("remote.time-to-live", remoteTimeToLive);
            }
            if (mode != Mode.REMOTE_ONLY && evictionPolicy != EvictionPolicy.NONE) {
                SettingChecks.requireUsableBound(inMemoryFormat, maxSizePolicy, evictionSize);
            }
        }
    }
}
