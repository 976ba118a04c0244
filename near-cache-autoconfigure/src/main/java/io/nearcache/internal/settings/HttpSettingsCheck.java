package io.nearcache.internal.settings;

import io.nearcache.http.StorageMode;
import io.nearcache.internal.http.HttpCacheSettings;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.util.unit.DataSize;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import org.springframework.web.util.pattern.PatternParseException;

/** Checks the {@code nearcache.http} properties. It is apart from them because they are read without spring-web too. */
public final class HttpSettingsCheck {

    private static final DataSize MIN_PARTITION_SIZE = DataSize.ofKilobytes(1);

    private static final Pattern NOT_ONE_COOKIE = Pattern.compile("[\\s;=\"]|^\\[");
    private static final Pattern NOT_ONE_PATH = Pattern.compile("[\\s;][/#]|\\?[\\w.-]+=");

    private HttpSettingsCheck() {}

    public static HttpCacheSettings toSettings(NearCacheHttpProperties properties, DataSize maxValueSize) {
        DataSize partitionSize = properties.partitionSize();
        DataSize maxBodySize = properties.maxBodySize();
        Duration staleIfError = properties.staleIfError();
        List<String> paths = properties.paths();
        long maxPartitionSize = Math.min(maxValueSize.toBytes(), Integer.MAX_VALUE) / 2;
        require(
                partitionSize.compareTo(MIN_PARTITION_SIZE) >= 0
                        && (properties.mode() == StorageMode.UNIFIED ? Integer.MAX_VALUE : maxPartitionSize)
                                >= partitionSize.toBytes(),
                "partition-size",
                partitionSize,
                "Write a size with a unit, such as 16KB, from 1KB up to half of nearcache.serialization.max-value-size.");
        require(maxBodySize.toBytes() > 0, "max-body-size", maxBodySize, "Write a size above zero, such as 64MB.");
        require(!staleIfError.isNegative(), "stale-if-error", staleIfError, "Write a time such as 5m, or never.");
        require(!paths.isEmpty(), "paths", paths, "Name at least one pattern, such as /downloads/**.");
        require(
                properties.ignoredCookies().stream().noneMatch(NOT_ONE_COOKIE.asPredicate()),
                "ignored-cookies",
                properties.ignoredCookies(),
                "Write names such as _ga*, with commas between them and nothing else.");
        return new HttpCacheSettings(
                properties.mode(),
                (int) partitionSize.toBytes(),
                paths.stream().map(path -> pattern(path, paths)).toList(),
                maxBodySize.toBytes(),
                properties.ignoredCookies(),
                properties.ignoredHeaders(),
                properties.shareAuthorized(),
                properties.heuristicFreshness(),
                staleIfError);
    }

    private static PathPattern pattern(String path, List<String> paths) {
        require(path.startsWith("/"), "paths", paths, "Begin the pattern '" + path + "' with a slash.");
        require(
                !NOT_ONE_PATH.matcher(path).find(),
                "paths",
                paths,
                "Write patterns such as /downloads/**, with commas between them and no query or comment.");
        try {
            return PathPatternParser.defaultInstance.parse(path);
        } catch (PatternParseException e) {
            throw new InvalidConfigurationPropertyValueException(
                    "nearcache.http.paths", paths, "Correct the pattern '" + path + "': " + e.getMessage());
        }
    }

    private static void require(boolean valid, String key, Object value, String fix) {
        if (!valid) {
            throw new InvalidConfigurationPropertyValueException("nearcache.http." + key, value, fix);
        }
    }
}
