package io.nearcache.internal.http;

import io.nearcache.http.StorageMode;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.springframework.web.util.pattern.PathPattern;

/** The settings of the filter, each as the {@code nearcache.http} property of the same name describes it. */
public record HttpCacheSettings(
        StorageMode mode,
        int partitionSize,
        List<PathPattern> paths,
        long maxBodySize,
        List<String> ignoredCookies,
        List<String> ignoredHeaders,
        boolean shareAuthorized,
        boolean heuristicFreshness,
        Duration staleIfError) {

    public HttpCacheSettings {
        ignoredHeaders = ignoredHeaders.stream()
                .map(name -> name.toLowerCase(Locale.ROOT))
                .toList();
    }
}
