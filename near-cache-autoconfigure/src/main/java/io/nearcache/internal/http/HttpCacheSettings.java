package io.nearcache.internal.http;

import io.nearcache.http.StorageMode;
import java.time.Duration;
import java.util.List;
import org.springframework.web.util.pattern.PathPattern;

/** The settings of the filter, each as the {@code nearcache.http} property of the same name describes it. */
public record HttpCacheSettings(
        StorageMode mode,
        int partitionSize,
        List<PathPattern> paths,
        long maxBodySize,
        List<String> ignoredCookies,
        boolean shareAuthorized,
        boolean heuristicFreshness,
        Duration staleIfError) {}
