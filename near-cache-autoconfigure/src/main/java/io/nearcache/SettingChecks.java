package io.nearcache;

import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/** The checks of the builders. Each message starts with the property's key, by which a failure finds its origin. */
final class SettingChecks {

    /** Keeps every deadline within the range of {@link System#nanoTime()}. */
    private static final Duration LONGEST = Duration.ofDays(100 * 365);

    private static final String IDENTIFIER = "\\p{javaJavaIdentifierStart}\\p{javaJavaIdentifierPart}*";
    private static final Pattern PACKAGE = Pattern.compile(IDENTIFIER + "(\\." + IDENTIFIER + ")*");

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
