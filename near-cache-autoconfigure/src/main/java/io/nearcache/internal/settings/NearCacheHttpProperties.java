package io.nearcache.internal.settings;

import io.nearcache.http.StorageMode;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/**
 * The properties of the HTTP response cache.
 *
 * @param enabled Whether to put a shared HTTP response cache in front of the controllers.
 * @param mode Whether a response is one entry, or a header entry and a body in parts.
 * @param partitionSize Size of the parts of a divided body, at least 1KB.
 * @param paths Patterns of the paths that are cached, within the context path.
 * @param maxBodySize Size of the largest body that is stored. A larger one passes through whole.
 * @param ignoredCookies Names of the cookies that no cached response depends on, with * for any text. A request with any
 *     other cookie bypasses the cache.
 * @param ignoredHeaders Names of the request headers that no cached response depends on although they are read, with *
 *     for any text.
 * @param shareAuthorized Whether requests with an Authorization header or a principal share the responses that are
 *     marked public, s-maxage or must-revalidate. Otherwise they bypass the cache.
 * @param heuristicFreshness Whether a response without explicit freshness is stored, and is fresh for a tenth of the
 *     time since its Last-Modified, at most a day.
 * @param staleIfError How long past its freshness a response stands in for a failing controller, or never. A response
 *     may forbid that, or have a stale-if-error directive of its own.
 */
@ConfigurationProperties("nearcache.http")
public record NearCacheHttpProperties(
        @DefaultValue("false") boolean enabled,
        @DefaultValue("unified") StorageMode mode,
        @DefaultValue("16KB") DataSize partitionSize,
        @DefaultValue("/**") List<String> paths,
        @DefaultValue("64MB") DataSize maxBodySize,
        @DefaultValue List<String> ignoredCookies,
        @DefaultValue List<String> ignoredHeaders,
        @DefaultValue("false") boolean shareAuthorized,
        @DefaultValue("false") boolean heuristicFreshness,

        @DefaultValue("0s") @DurationUnit(ChronoUnit.SECONDS)
        Duration staleIfError) {}
