package io.nearcache.internal.http.protocol;

import jakarta.servlet.http.HttpServletResponse;

/** The member that this cache adds to {@code Cache-Status} (RFC 9211). */
public record CacheStatus(String parameters) {

    public static final CacheStatus HIT = new CacheStatus("hit");
    public static final CacheStatus BYPASS = new CacheStatus("fwd=bypass");
    public static final CacheStatus METHOD = new CacheStatus("fwd=method");
    public static final CacheStatus URI_MISS = new CacheStatus("fwd=uri-miss");
    public static final CacheStatus VARY_MISS = new CacheStatus("fwd=vary-miss");
    public static final CacheStatus MISS = new CacheStatus("fwd=miss");
    public static final CacheStatus REQUEST = new CacheStatus("fwd=request");
    public static final CacheStatus STALE = new CacheStatus("fwd=stale");
    public static final CacheStatus ONLY_IF_CACHED = new CacheStatus("detail=only-if-cached");

    public CacheStatus and(String parameter) {
        return new CacheStatus(parameters + "; " + parameter);
    }

    public CacheStatus withTimeToLive(Freshness freshness, long now) {
        return and("ttl=" + Math.floorDiv(freshness.remaining(now), 1000));
    }

    public void addTo(HttpServletResponse response) {
        response.addHeader("Cache-Status", "NearCache; " + parameters);
    }
}
