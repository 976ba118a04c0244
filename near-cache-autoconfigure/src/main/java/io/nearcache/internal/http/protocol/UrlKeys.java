package io.nearcache.internal.http.protocol;

import jakarta.servlet.http.HttpServletRequest;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The cache keys of URLs. Nothing in a path or query is decoded or reordered, so no two spellings share a response. */
public final class UrlKeys {

    /** Keys are on the heap in every near format, and clients choose them. */
    private static final int MAX_LENGTH = 512;

    private UrlKeys() {}

    public static String of(HttpServletRequest request) {
        return key(request, request.getRequestURI(), request.getQueryString());
    }

    /** Returns the key of a {@code Location}, or {@code null} if it is invalid or has another origin than the request. */
    public static @Nullable String ofReference(HttpServletRequest request, String reference) {
        URI target;
        try {
            target = new URI(reference.trim());
            if (target.getScheme() == null && target.getRawAuthority() == null) {
                // The resolver of the JDK drops the last segment for a reference that is only a query.
                return target.getRawPath().isEmpty()
                        ? key(request, request.getRequestURI(), target.getRawQuery())
                        : key(
                                request,
                                new URI("//host" + request.getRequestURI())
                                        .resolve(target)
                                        .getRawPath(),
                                target.getRawQuery());
            }
        } catch (URISyntaxException e) {
            return null;
        }
        String scheme = Objects.requireNonNullElse(target.getScheme(), request.getScheme());
        int port = target.getPort() >= 0 ? target.getPort() : scheme.equalsIgnoreCase("https") ? 443 : 80;
        boolean sameOrigin = scheme.equalsIgnoreCase(request.getScheme())
                && request.getServerName().equalsIgnoreCase(target.getHost())
                && port == request.getServerPort();
        return sameOrigin
                ? key(request, target.getRawPath().isEmpty() ? "/" : target.getRawPath(), target.getRawQuery())
                : null;
    }

    private static String key(HttpServletRequest request, String path, @Nullable String query) {
        String url = request.getScheme() + "://" + request.getServerName().toLowerCase(Locale.ROOT) + ":"
                + request.getServerPort() + path + (query == null ? "" : "?" + query);
        return url.length() <= MAX_LENGTH ? url : Digests.of(url);
    }
}
