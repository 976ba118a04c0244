package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Negotiated;
import java.lang.StackWalker.StackFrame;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

/**
 * Watches which headers of a request the application negotiates on, since Spring MVC writes no {@code Vary}. An
 * {@code Accept} header counts whoever reads it. Any other counts when it is read to choose a handler, a type, a locale or CORS headers,
 * so that one which is read for a log or a trace splits nothing. Only the stack tells the two apart.
 */
final class Negotiation {

    private static final Set<String> ACCEPT_HEADERS =
            Set.of("accept", "accept-charset", "accept-encoding", "accept-language");

    /** These are in the key, or the cache has rules of its own for them. */
    private static final Set<String> NEVER_NEGOTIATED =
            Set.of("authorization", "content-length", "cookie", "host", "transfer-encoding", "upgrade");

    private static final Set<String> CHOOSING_METHODS =
            Set.of("getHandler", "isCorsRequest", "resolveMediaTypes", "resolveLocale", "resolveLocaleContext");

    private static final String COOKIE_LOCALE = "org.springframework.web.servlet.i18n.CookieLocaleResolver.LOCALE";
    private static final int DEPTH = 40;

    /** By lower-case name, whether the header is announced. */
    private final Map<String, Boolean> headers = new ConcurrentHashMap<>();

    private volatile boolean localeInReserve;

    void headerRead(String name) {
        String header = name.toLowerCase(Locale.ROOT);
        if (!NEVER_NEGOTIATED.contains(header) && !headers.getOrDefault(header, false)) {
            Set<String> callers = callers();
            if (ACCEPT_HEADERS.contains(header) || callers.stream().anyMatch(CHOOSING_METHODS::contains)) {
                // Spring tries the conditions of other paths' mappings too, which a CDN should not have to vary by.
                headers.merge(header, !callers.contains("getMatchingMapping"), Boolean::logicalOr);
            }
        }
    }

    /** {@code CookieLocaleResolver} puts the locale of every request in an attribute, in case anyone wants it. */
    void localeRead() {
        if (callers().containsAll(List.of("parseLocaleCookieIfNecessary", "buildLocaleContext"))) {
            localeInReserve = true;
        } else {
            headerRead(HttpHeaders.ACCEPT_LANGUAGE);
        }
    }

    void attributeRead(String name) {
        if (localeInReserve && COOKIE_LOCALE.equals(name)) {
            localeRead();
        }
    }

    Negotiated soFar() {
        Map<String, Boolean> read = new TreeMap<>(headers);
        return new Negotiated(
                read.keySet(),
                read.keySet().stream()
                        .filter(name -> read.getOrDefault(name, false))
                        .map(Negotiation::capitalize)
                        .toList());
    }

    private static String capitalize(String header) {
        return Arrays.stream(header.split("-", -1)).map(StringUtils::capitalize).collect(Collectors.joining("-"));
    }

    /** Returns the names of the methods between the filter and the read. */
    private static Set<String> callers() {
        return StackWalker.getInstance().walk(frames -> frames.limit(DEPTH)
                .takeWhile(frame -> !frame.getClassName().equals(Exchange.class.getName()))
                .map(StackFrame::getMethodName)
                .collect(Collectors.toSet()));
    }
}
