package io.nearcache.internal.settings;

import static java.time.temporal.ChronoUnit.SECONDS;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.NearCacheSettings.RefreshMode;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/**
 * The keys under {@code nearcache.defaults} and under each entry of {@code nearcache.caches}.
 *
 * @param mode When entries become near: lazy when they are read, eager when any instance writes them, remote-only never.
 * @param inMemoryFormat How near copies are held: object shares one instance, binary decodes a copy for each hit, native
 *     does so from outside the heap, auto shares only deeply immutable values.
 * @param serializeKeys Whether even immutable keys are held as bytes.
 * @param allowPartialValues Whether a value is shared without its unloaded associations and its transient fields.
 * @param trackReads Whether a result ends with the cached results, tags and rows that it read. It is true where near-cache-jdbc is in use.
 * @param scoped Whether each tenant of a NearCacheScope bean has entries of its own. Turn it off for data that all tenants share.
 * @param invalidateOnChange Whether writes made on other instances drop near copies.
 * @param cacheLocalEntries Whether an embedded member keeps near copies of the keys that it owns.
 * @param localUpdatePolicy What a put does to the near copy of the instance that made it.
 * @param timeToLive Time after which a near copy expires, and a shared entry too unless remote.time-to-live is set, or
 *     never. Unless set, entries live an hour. A bare number is seconds.
 * @param maxIdle Time after which a near copy expires if it is not read, or never. A bare number is seconds.
 * @param consistency How soon other instances see a write: bounded within max-staleness, strict before the write returns.
 * @param refreshAfter Age at which one caller loads an entry again while the others still get it, or never. A bare
 *     number is seconds.
 * @param refreshMode Where a refresh runs: on its caller's thread, or in the background.
 * @param staleIfError Time after its expiry for which a value answers in place of an exception, or never. A bare number
 *     is seconds.
 * @param nullTimeToLive Time that a cached null lives, or not-cached. Unless set, it lives as any value does. A bare
 *     number is seconds.
 * @param timeToLiveJitter Share, such as 10%, by which a lifetime may be shortened at random.
 * @param version Version that results are stored and served under. Unless set, it is a digest of the application's classes.
 */
record PerCacheProperties(
        @DefaultValue("lazy") Mode mode,
        @DefaultValue Eager eager,
        @DefaultValue("auto") InMemoryFormat inMemoryFormat,
        @DefaultValue("false") boolean serializeKeys,
        @DefaultValue("false") boolean allowPartialValues,
        @DefaultValue("false") boolean trackReads,
        @DefaultValue("true") boolean scoped,
        @DefaultValue("true") boolean invalidateOnChange,
        @DefaultValue("true") boolean cacheLocalEntries,
        @DefaultValue("invalidate") LocalUpdatePolicy localUpdatePolicy,
        @DurationUnit(SECONDS) @Nullable Duration timeToLive,
        @DefaultValue("0") @DurationUnit(SECONDS) Duration maxIdle,
        @DefaultValue("bounded") Consistency consistency,
        @DefaultValue("0") @DurationUnit(SECONDS) Duration refreshAfter,
        @DefaultValue("caller") RefreshMode refreshMode,
        @DefaultValue("0") @DurationUnit(SECONDS) Duration staleIfError,
        @DurationUnit(SECONDS) @Nullable Duration nullTimeToLive,
        @DefaultValue("0") String timeToLiveJitter,
        @Nullable String version,
        @DefaultValue Eviction eviction,
        @DefaultValue Preloader preloader,
        @DefaultValue Remote remote) {

    /** Copies one key alone, so that the others stay as less specific rules left them. */
    void applyTo(NearCacheSettings.Builder builder, Setting setting) {
        switch (setting.key()) {
            case "mode" -> builder.mode(mode);
            case "eager.include-existing" -> builder.eagerIncludeExisting(eager.includeExisting());
            case "eager.key-pattern" -> builder.eagerKeyPattern(eager.keyPattern());
            case "in-memory-format" -> builder.inMemoryFormat(inMemoryFormat);
            case "serialize-keys" -> builder.serializeKeys(serializeKeys);
            case "allow-partial-values" -> builder.allowPartialValues(allowPartialValues);
            case "track-reads" -> builder.trackReads(trackReads);
            case "scoped" -> builder.scoped(scoped);
            case "invalidate-on-change" -> builder.invalidateOnChange(invalidateOnChange);
            case "cache-local-entries" -> builder.cacheLocalEntries(cacheLocalEntries);
            case "local-update-policy" -> builder.localUpdatePolicy(localUpdatePolicy);
            case "time-to-live" -> {
                builder.timeToLive(Objects.requireNonNull(timeToLive));
                if (ZeroWords.isUsedBy(setting)) {
                    builder.fallbackTimeToLive(Duration.ZERO);
                }
            }
            case "max-idle" -> builder.maxIdle(maxIdle);
            case "consistency" -> builder.consistency(consistency);
            case "refresh-after" -> builder.refreshAfter(refreshAfter);
            case "refresh-mode" -> builder.refreshMode(refreshMode);
            case "stale-if-error" -> builder.staleIfError(staleIfError);
            case "null-time-to-live" -> builder.nullTimeToLive(nullTimeToLive);
            case "time-to-live-jitter" -> builder.timeToLiveJitter(share(timeToLiveJitter));
            case "version" -> builder.version(version);
            case "eviction.policy" -> builder.evictionPolicy(eviction.policy());
            case "eviction.max-size-policy" -> builder.maxSizePolicy(eviction.maxSizePolicy());
            case "eviction.size" -> builder.evictionSize(eviction.size());
            case "preloader.enabled" -> builder.preloaderEnabled(preloader.enabled());
            case "preloader.directory" -> builder.preloaderDirectory(path(preloader.directory()));
            case "preloader.store-initial-delay" -> builder.preloaderStoreInitialDelay(preloader.storeInitialDelay());
            case "preloader.store-interval" -> builder.preloaderStoreInterval(preloader.storeInterval());
            case "remote.time-to-live" -> builder.remoteTimeToLive(remote.timeToLive());
            default -> throw new IllegalStateException("No setting has the key " + setting.key());
        }
    }

    private static Path path(String text) {
        try {
            return Path.of(text);
        } catch (InvalidPathException e) {
            throw new IllegalArgumentException("preloader.directory must be a path, but is '" + text + "'");
        }
    }

    /** A bare 10 could be meant as percent or as seconds, so a bare number is a fraction, and below 1. */
    private static double share(String text) {
        Matcher share = Pattern.compile("(\\d*\\.?\\d+) ?(%?)").matcher(text);
        double fraction = share.matches()
                ? Double.parseDouble(share.group(1)) / (share.group(2).isEmpty() ? 1 : 100)
                : 1;
        if (fraction >= 1) {
            throw new IllegalArgumentException(
                    "time-to-live-jitter must be a share below 100%, such as 10%, but is '" + text + "'");
        }
        return fraction;
    }

    /**
     * What an eager cache fetches.
     *
     * @param includeExisting Whether an eager cache fetches, at start, the entries that the cluster already holds.
     * @param keyPattern Pattern, with * for any text, that the text of a key must match to be fetched eagerly.
     */
    record Eager(
            @DefaultValue("false") boolean includeExisting,
            @Nullable String keyPattern) {}

    /**
     * The bound of the near tier.
     *
     * @param policy Which near copy goes when the cache is full. With none, the size is ignored.
     * @param maxSizePolicy What the size counts. All but entry-count need the native format.
     * @param size Bound of the near tier, in entries, megabytes or percent as max-size-policy says.
     */
    record Eviction(
            @DefaultValue("tiny-lfu") EvictionPolicy policy,
            @DefaultValue("entry-count") MaxSizePolicy maxSizePolicy,
            @DefaultValue("10000") int size) {}

    /**
     * The key file that warms a cache after a restart.
     *
     * @param enabled Whether to store the near keys in a file, and fetch their values after a restart.
     * @param directory Directory of the key file.
     * @param storeInitialDelay Time from the start until keys are first stored. A bare number is seconds.
     * @param storeInterval Time between two stores of the keys, or at-shutdown to store them only then. A bare number
     *     is seconds.
     */
    record Preloader(
            @DefaultValue("false") boolean enabled,
            @DefaultValue("nearcache") String directory,
            @DefaultValue("600s") @DurationUnit(SECONDS) Duration storeInitialDelay,
            @DefaultValue("600s") @DurationUnit(SECONDS) Duration storeInterval) {}

    /**
     * The shared entries.
     *
     * @param timeToLive Time after which a shared entry expires, or never to leave that to the server's map settings.
     *     Unless set, it follows time-to-live. A bare number is seconds.
     */
    record Remote(@DurationUnit(SECONDS) @Nullable Duration timeToLive) {}
}
