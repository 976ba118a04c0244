package io.nearcache;

import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/** The checks of the builders. Each message starts with the property's key, by which a failure finds its origin. */
final class SettingChecks {

    /** Keeps every deadline within the range of {@link System#nanoTime()}. */
    private static final Duration LONGEST = Duration.ofDays(100 * 365);

    private static final String IDENTIFIER = "\\p{javaJavaIdentifierStart}\\p{javaJavaIdentifierPart}*";
    private static final Pattern PACKAGE = Pattern.compile(IDENTIFIER + "(\\." + IDENTIFIER + ")*");

    private static final Pattern SHARE = Pattern.compile("(\\d{1,3}(?:\\.\\d+)?) ?%");
    private static final Pattern SIZE = Pattern.compile("\\d{1,18}B|\\d{1,15}KB|\\d{1,12}MB|\\d{1,9}GB|\\d{1,6}TB");

    private SettingChecks() {}

    static void require(boolean condition, String key, String requirement, @Nullable Object value) {
        if (!condition) {
            throw new IllegalArgumentException(key + " must " + requirement + ", but is '" + value + "'");
        }
    }

    static void requireSet(String key, @Nullable Object value) {
        require(value != null, key, "be set", value);
    }

    static void requireAtLeastOne(String key, int value) {
        require(value >= 1, key, "be at least 1", value);
    }

    static void requireNotNegative(String key, Duration time) {
        requireWithinRange(key, time);
        require(!time.isNegative(), key, "be 0 or more", text(time));
    }

    static void requirePositive(String key, Duration time) {
        requireWithinRange(key, time);
        require(!time.isNegative() && !time.isZero(), key, "be above 0", text(time));
    }

    static void requireAtLeastOneByte(String key, DataSize size) {
        requireSet(key, size);
        require(size.toBytes() >= 1, key, "be above 0", size);
    }

    /** Returns what a share of the largest heap, or a size with a unit, comes to. */
    static DataSize requireHeapSize(String key, String text) {
        requireSet(key, text);
        long heap = Runtime.getRuntime().maxMemory();
        Matcher share = SHARE.matcher(text.strip());
        require(
                share.matches() || SIZE.matcher(text.strip()).matches(),
                key,
                "be a share of the heap such as 20%, or a whole number and a unit in capitals such as 64MB",
                text);
        long bytes = share.matches()
                ? (long) (heap * (Double.parseDouble(share.group(1)) / 100))
                : DataSize.parse(text.strip()).toBytes();
        require(bytes > 0, key, "be above 0", text);
        require(bytes < heap, key, "be less than the largest heap, which is " + (heap >> 20) + "MB", text);
        return DataSize.ofBytes(bytes);
    }

    static void requirePackage(String key, String name) {
        require(PACKAGE.matcher(name).matches(), key, "list packages such as com.example, with no wildcard", name);
    }

    static void requireUsableBound(InMemoryFormat format, MaxSizePolicy policy, int size) {
        String because = " when eviction.max-size-policy is " + text(policy);
        require(
                policy == MaxSizePolicy.ENTRY_COUNT || format == InMemoryFormat.NATIVE,
                "eviction.max-size-policy",
                "be entry-count when in-memory-format is " + text(format) + " and not native",
                text(policy));
        if (policy == MaxSizePolicy.USED_NATIVE_MEMORY_PERCENTAGE) {
            require(size <= 100, "eviction.size", "be from 1 to 100" + because, size);
        } else if (policy == MaxSizePolicy.FREE_NATIVE_MEMORY_PERCENTAGE) {
            require(size < 100, "eviction.size", "be from 1 to 99" + because, size);
        }
    }

    static void requireUsableLifetimes(NearCacheSettings settings) {
        Duration life = settings.remoteTimeToLive();
        Duration refresh = settings.refreshAfter();
        requireNotNegative("refresh-after", refresh);
        require(
                life.isZero() || refresh.compareTo(life) < 0,
                "refresh-after",
                "be below the " + text(life) + " that an entry lives, which time-to-live sets",
                text(refresh));
        requireSet("refresh-mode", settings.refreshMode());
        requireNotNegative("stale-if-error", settings.staleIfError());
        Duration nullLife = settings.nullTimeToLive();
        if (nullLife != null) {
            requireNotNegative("null-time-to-live", nullLife);
        }
        double jitter = settings.timeToLiveJitter();
        require(jitter >= 0 && jitter < 1, "time-to-live-jitter", "be from 0% to below 100%, such as 10%", jitter);
    }

    private static void requireWithinRange(String key, Duration time) {
        requireSet(key, time);
        require(time.compareTo(LONGEST) <= 0, key, "be at most 100 years", time.toDays() + "d");
    }

    private static String text(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static String text(Duration time) {
        return time.getNano() == 0 ? time.getSeconds() + "s" : time.toMillis() + "ms";
    }
}
