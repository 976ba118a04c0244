package io.nearcache.internal.http.protocol;

import io.nearcache.internal.http.HttpCacheSettings;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.util.StringUtils;

/** Decides from its head whether a response may be stored, and for how long: RFC 9111, sections 3 and 4.2. */
public final class StoragePolicy {

    private static final Set<Integer> HEURISTICALLY_CACHEABLE =
            Set.of(200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501);

    /** These answer the range or precondition of one request, and say nothing of the resource. */
    private static final Set<Integer> NEVER_STORED = Set.of(206, 304, 412, 416);

    private static final Set<String> NOT_STORED_FIELDS = Set.of(
            "age",
            "connection",
            "content-length",
            "keep-alive",
            "proxy-authenticate",
            "proxy-authentication-info",
            "proxy-authorization",
            "proxy-connection",
            "te",
            "transfer-encoding",
            "upgrade");
    private static final List<String> STREAM_TYPES = List.of(
            "text/event-stream", "application/x-ndjson", "application/stream+json", "multipart/x-mixed-replace");
    private static final long MAX_HEURISTIC = Duration.ofDays(1).toMillis();
    private static final long KEPT_TO_REVALIDATE = Duration.ofHours(1).toMillis();
    private static final long KEPT_FOR_MAX_STALE = Duration.ofMinutes(1).toMillis();

    private final boolean heuristic;
    private final long staleIfError;

    public StoragePolicy(HttpCacheSettings settings) {
        this.heuristic = settings.heuristicFreshness();
        this.staleIfError = settings.staleIfError().toMillis();
    }

    public static boolean isStream(@Nullable String contentType) {
        return STREAM_TYPES.stream().anyMatch(type -> StringUtils.startsWithIgnoreCase(contentType, type));
    }

    /**
     * Tells whether headers mark a response as meant for one user. The words count wherever they stand, so neither bad
     * syntax, {@code must-understand} nor the other of the two fields can overrule them.
     */
    public static boolean isPersonal(Headers headers) {
        String controls = (headers.values(HttpHeaders.CACHE_CONTROL) + " " + headers.values(TargetedDirectives.HEADER))
                .toLowerCase(Locale.ROOT);
        return controls.contains("private")
                || controls.contains("no-store")
                || headers.has(HttpHeaders.SET_COOKIE)
                || headers.has(HttpHeaders.SET_COOKIE2)
                || headers.values(HttpHeaders.VARY).stream().anyMatch(line -> line.contains("*"));
    }

    /** Returns the fields that are stored with a response: RFC 9111, section 3.1. */
    static Headers storedFields(Headers headers) {
        List<String> perConnection = Headers.tokens(headers.values(HttpHeaders.CONNECTION));
        List<String> perResponse = directivesOf(headers).fieldNames("no-cache");
        return headers.without(
                name -> NOT_STORED_FIELDS.contains(name) || perConnection.contains(name) || perResponse.contains(name));
    }

    static boolean hasValidator(Headers headers) {
        return headers.has(HttpHeaders.ETAG) || headers.has(HttpHeaders.LAST_MODIFIED);
    }

    /** Returns the freshness of a response that may be stored and could be of use, or else {@code null}. */
    @Nullable
    Freshness admit(int status, Headers headers, boolean authorized, long requestTime, long now) {
        Directives directives = directivesOf(headers);
        boolean sharedOnly = directives.has("s-maxage");
        boolean forAuthorized = sharedOnly || directives.has("public") || directives.has("must-revalidate");
        if (status < 200
                || NEVER_STORED.contains(status)
                || isPersonal(headers)
                || (authorized && !forAuthorized)
                || (directives.has("must-understand") && HttpStatus.resolve(status) == null)) {
            return null;
        }
        long sent = HttpDates.parse(headers.values(HttpHeaders.DATE), now);
        long date = sent == HttpDates.NONE ? now : sent;
        long lifetime = lifetime(status, headers, directives, date);
        if (lifetime == Directives.ABSENT) {
            return null;
        }
        boolean noCache =
                directives.has("no-cache") && directives.fieldNames("no-cache").isEmpty();
        Freshness freshness = new Freshness(
                Math.min(date, requestTime - ageOf(headers)),
                noCache ? 0 : lifetime,
                directives.millis("stale-while-revalidate"),
                directives.millis("stale-if-error"),
                noCache || sharedOnly || directives.has("must-revalidate") || directives.has("proxy-revalidate"),
                directives.has("immutable"),
                forAuthorized);
        return hasValidator(headers) || freshness.remaining(now) + staleUse(freshness) > 0 ? freshness : null;
    }

    /** Returns how long from now a response is worth keeping, in milliseconds. */
    long retention(Freshness freshness, Headers headers, long now) {
        long afterwards = hasValidator(headers) ? KEPT_TO_REVALIDATE : KEPT_FOR_MAX_STALE;
        return Math.max(0, freshness.remaining(now)) + Math.max(afterwards, staleUse(freshness));
    }

    boolean standsInForError(StoredResponse stored, CacheRequest request, long now) {
        return stored.freshness().standsInForError(request.directives(), staleIfError, now);
    }

    private long staleUse(Freshness freshness) {
        long ifError = freshness.ifError() == Directives.ABSENT ? staleIfError : freshness.ifError();
        return freshness.neverStale() ? 0 : Math.max(freshness.whileRevalidating(), ifError);
    }

    private long lifetime(int status, Headers headers, Directives directives, long date) {
        if (directives.has("s-maxage") || directives.has("max-age")) {
            return directives.millis(directives.has("s-maxage") ? "s-maxage" : "max-age");
        }
        if (headers.has(HttpHeaders.EXPIRES) && targeted(headers) == null) {
            long expires = HttpDates.parse(headers.values(HttpHeaders.EXPIRES), date);
            return expires > date ? expires - date : 0;
        }
        if (heuristic && (HEURISTICALLY_CACHEABLE.contains(status) || directives.has("public"))) {
            long modified = HttpDates.parse(headers.values(HttpHeaders.LAST_MODIFIED), date);
            if (modified != HttpDates.NONE && modified < date) {
                return Math.min(MAX_HEURISTIC, (date - modified) / 10);
            }
            return hasValidator(headers) ? 0 : Directives.ABSENT;
        }
        return Directives.ABSENT;
    }

    private static long ageOf(Headers headers) {
        List<String> ages = Headers.tokens(headers.values(HttpHeaders.AGE));
        return ages.isEmpty() ? 0 : Math.max(0, Directives.deltaMillis(ages.get(0)));
    }

    private static Directives directivesOf(Headers headers) {
        Directives targeted = targeted(headers);
        return targeted != null ? targeted : Directives.parse(headers.values(HttpHeaders.CACHE_CONTROL));
    }

    private static @Nullable Directives targeted(Headers headers) {
        return TargetedDirectives.parse(headers.values(TargetedDirectives.HEADER));
    }
}
