package io.nearcache.internal.http.protocol;

import java.util.List;
import org.springframework.util.PatternMatchUtils;

/**
 * What it takes for a request header to select a response. Filters and Spring read some headers of every request, and those
 * differ from one client to the next. The kinds are in the order of how readily they count.
 */
public enum HeaderKind {

    /** It never counts: it is in the key, the cache answers it itself, or {@code ignored-headers} lists it. */
    IGNORED("host content-length transfer-encoding upgrade range if-range if-match if-none-match if-modified-since"
            + " if-unmodified-since"),

    /** It counts if the application reads it, but not if a filter does: credentials, trace ids and the client's address. */
    INFRASTRUCTURE("authorization cookie cache-control pragma traceparent tracestate baggage b3 x-b3-* uber-trace-id"
            + " sentry-trace x-datadog-* x-amzn-trace-id x-cloud-trace-context request-id x-request-id correlation-id"
            + " x-correlation-id trace-id x-trace-id x-request-start cf-ray x-amz-cf-id x-azure-ref forwarded"
            + " x-forwarded-for x-real-ip cf-connecting-ip true-client-ip"),

    /** It also counts if a filter asks for it by name, but not in a copy of all headers that a filter or Spring makes. */
    BROWSER("user-agent referer sec-ch-* sec-fetch-* sec-gpc sec-purpose dnt priority upgrade-insecure-requests"
            + " connection keep-alive te via"),

    /** It counts however it is read. */
    OTHER("");

    private static final List<HeaderKind> LISTED = List.of(IGNORED, INFRASTRUCTURE, BROWSER);

    @SuppressWarnings("ImmutableEnumChecker")
    private final List<String> patterns;

    HeaderKind(String patterns) {
        this.patterns = List.of(patterns.split(" ", -1));
    }

    /** Expects the name and the patterns of {@code ignored-headers} in lower case. */
    public static HeaderKind of(String name, List<String> ignored) {
        if (matches(ignored, name)) {
            return IGNORED;
        }
        for (HeaderKind kind : LISTED) {
            if (matches(kind.patterns, name)) {
                return kind;
            }
        }
        return OTHER;
    }

    public boolean isAtLeast(HeaderKind other) {
        return compareTo(other) >= 0;
    }

    private static boolean matches(List<String> patterns, String name) {
        for (String pattern : patterns) {
            if (PatternMatchUtils.simpleMatch(pattern, name)) {
                return true;
            }
        }
        return false;
    }
}
