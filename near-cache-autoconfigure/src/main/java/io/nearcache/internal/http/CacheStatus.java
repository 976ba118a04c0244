package io.nearcache.internal.http;

import jakarta.servlet.http.HttpServletResponse;

/** The member that this cache adds to {@code Cache-Status} (RFC 9211). */
record CacheStatus(String parameters) {

    static final CacheStatus HIT = new CacheStatus("hit");
    static final CacheStatus BYPASS = new CacheStatus("fwd=bypass");
    static final CacheStatus METHOD = new CacheStatus("fwd=method");
    static final CacheStatus URI_MISS = new CacheStatus("fwd=uri-miss");
    static final CacheStatus VARY_MISS = new CacheStatus("fwd=vary-miss");
    static final CacheStatus MISS = new CacheStatus("fwd=miss");
    static final CacheStatus REQUEST = new CacheStatus("fwd=request");
    static final CacheStatus STALE = new CacheStatus("fwd=stale");
    static final CacheStatus ONLY_IF_CACHED = new CacheStatus("detail=only-if-cached");

    CacheStatus and(String parameter) {
        return new CacheStatus(parameters + "; " + parameter);
    }

    CacheStatus withTimeToLive(Freshness freshness, long now) {
        return and("ttl=" + Math.floorDiv(freshness.remaining(now), 1000));
    }

    void addTo(HttpServletResponse response) {
        response.addHeader("Cache-Status", "NearCache; " + parameters);
    }
}
