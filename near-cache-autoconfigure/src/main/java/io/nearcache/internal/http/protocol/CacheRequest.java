package io.nearcache.internal.http.protocol;

import io.nearcache.internal.http.HttpCacheSettings;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.util.PatternMatchUtils;
import org.springframework.util.StringUtils;

/**
 * A GET or HEAD request as the cache reads it.
 *
 * @param received the request before any filter could hide or change a header
 * @param key its URL, together with its tenant if there are tenants
 * @param authorized whether it carries credentials
 * @param ignoredHeaders the patterns of {@code ignored-headers}
 */
public record CacheRequest(
        HttpServletRequest servlet,
        HttpServletRequest received,
        Object key,
        Directives directives,
        boolean authorized,
        List<String> ignoredHeaders) {

    private static final String CLIENT_CERTIFICATES = "jakarta.servlet.request.X509Certificate";
    private static final Directives NO_CACHE = Directives.parse(List.of("no-cache"));

    /** Returns {@code null} for a request that must bypass the cache. */
    public static @Nullable CacheRequest of(
            HttpServletRequest request, HttpServletRequest received, HttpCacheSettings settings) {
        boolean authorized = hasCredentials(request);
        Directives directives = directivesOf(request);
        if ((authorized && !settings.shareAuthorized())
                || directives.has("no-store")
                || hasCookieOtherThan(settings.ignoredCookies(), request)
                || isForTheApplication(request)) {
            return null;
        }
        return new CacheRequest(
                request, received, UrlKeys.of(request), directives, authorized, settings.ignoredHeaders());
    }

    public CacheRequest withKey(Object other) {
        return new CacheRequest(servlet, received, other, directives, authorized, ignoredHeaders);
    }

    static boolean hasCredentials(HttpServletRequest request) {
        return request.getHeader(HttpHeaders.AUTHORIZATION) != null
                || request.getUserPrincipal() != null
                || (request.isSecure() && request.getAttribute(CLIENT_CERTIFICATES) != null);
    }

    public boolean isHead() {
        return servlet.getMethod().equals("HEAD");
    }

    List<String> headers(String name) {
        return headers(servlet, name);
    }

    List<String> receivedHeaders(String name) {
        return headers(received, name);
    }

    /** Returns the sorted names of the headers that are at least of a kind, with or without the filters' changes. */
    List<String> headerNames(HeaderKind least) {
        return Stream.of(servlet, received)
                .flatMap(request -> Collections.list(request.getHeaderNames()).stream())
                .map(name -> name.toLowerCase(Locale.ROOT))
                .distinct()
                .filter(name -> HeaderKind.of(name, ignoredHeaders).isAtLeast(least))
                .sorted()
                .toList();
    }

    private static List<String> headers(HttpServletRequest request, String name) {
        Enumeration<String> lines = request.getHeaders(name);
        return lines == null || !lines.hasMoreElements() ? List.of() : Collections.list(lines);
    }

    private static Directives directivesOf(HttpServletRequest request) {
        List<String> lines = headers(request, HttpHeaders.CACHE_CONTROL);
        boolean pragma = lines.isEmpty()
                && Directives.parse(headers(request, HttpHeaders.PRAGMA)).has("no-cache");
        return pragma ? NO_CACHE : Directives.parse(lines);
    }

    /** Reads the header itself, because a container leaves out the cookies that it finds malformed. */
    private static boolean hasCookieOtherThan(List<String> ignored, HttpServletRequest request) {
        for (String line : headers(request, HttpHeaders.COOKIE)) {
            for (String cookie : StringUtils.tokenizeToStringArray(line, ";")) {
                String name = cookie.split("=", 2)[0].trim();
                if (ignored.stream().noneMatch(pattern -> PatternMatchUtils.simpleMatch(pattern, name))) {
                    return true;
                }
            }
        }
        return false;
    }

    /** A body is no part of the key, these preconditions are not a cache's to evaluate, and the rest opens a stream. */
    private static boolean isForTheApplication(HttpServletRequest request) {
        String upgrade = request.getHeader(HttpHeaders.UPGRADE);
        return request.getContentLengthLong() > 0
                || request.getHeader(HttpHeaders.TRANSFER_ENCODING) != null
                || request.getHeader(HttpHeaders.IF_MATCH) != null
                || request.getHeader(HttpHeaders.IF_UNMODIFIED_SINCE) != null
                || (upgrade != null && !upgrade.equals("h2c"))
                || StringUtils.startsWithIgnoreCase(request.getHeader(HttpHeaders.ACCEPT), "text/event-stream");
    }
}
