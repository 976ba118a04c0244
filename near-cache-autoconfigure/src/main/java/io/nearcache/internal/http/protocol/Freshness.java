package io.nearcache.internal.http.protocol;

/**
 * When a stored response may be reused, worked out once so that a hit parses no header. Times are in milliseconds.
 *
 * @param born the time at which its age was zero
 * @param lifetime the age at which it is stale
 * @param whileRevalidating how long it may be served stale while it is refreshed
 * @param ifError how long it may be served stale for an error, or {@link Directives#ABSENT}
 * @param neverStale whether it forbids every stale use
 * @param immutable whether a reload need not revalidate it while it is fresh
 * @param forAuthorized whether it may be shared with requests that carry credentials
 */
public record Freshness(
        long born,
        long lifetime,
        long whileRevalidating,
        long ifError,
        boolean neverStale,
        boolean immutable,
        boolean forAuthorized) {

    public long age(long now) {
        return Math.max(0, now - born);
    }

    /** Returns how long it stays fresh, which is zero or less once it is stale. */
    long remaining(long now) {
        return lifetime - age(now);
    }

    public boolean isFresh(long now) {
        return remaining(now) > 0;
    }

    /** Tells whether a request with these directives takes it without validation. */
    public boolean satisfies(Directives request, long now) {
        if (isTooOldFor(request, now)) {
            return false;
        }
        return isFresh(now) || within(request.hasBare("max-stale") ? Long.MAX_VALUE : request.millis("max-stale"), now);
    }

    public boolean allowsBackgroundRefresh(Directives request, long now) {
        // A request that names an age of its own wants nothing stale beyond its max-stale.
        return !request.has("max-age")
                && !request.has("max-stale")
                && !isTooOldFor(request, now)
                && within(whileRevalidating, now);
    }

    boolean standsInForError(Directives request, long byDefault, long now) {
        long granted = request.has("no-cache") ? 0 : ifError == Directives.ABSENT ? byDefault : ifError;
        return within(Math.max(granted, request.millis("stale-if-error")), now);
    }

    private boolean isTooOldFor(Directives request, long now) {
        return request.has("no-cache")
                || (request.has("max-age") && age(now) >= request.millis("max-age") && !(immutable && isFresh(now)))
                || (request.has("min-fresh") && remaining(now) < request.millis("min-fresh"));
    }

    private boolean within(long staleWindow, long now) {
        return staleWindow > 0 && (isFresh(now) || (!neverStale && -remaining(now) < staleWindow));
    }
}
