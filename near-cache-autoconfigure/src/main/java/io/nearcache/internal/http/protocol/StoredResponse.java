package io.nearcache.internal.http.protocol;

import java.util.Map;

/**
 * A response in the cache.
 *
 * @param revision changes whenever the response is replaced or revalidated
 * @param keepUntil the time at which it is of no more use
 * @param headers those that were set inside the filter
 */
public record StoredResponse(
        long revision,
        long keepUntil,
        Freshness freshness,
        Variant variant,
        int status,
        Headers headers,
        Map<String, String> trailers,
        Body body) {}
