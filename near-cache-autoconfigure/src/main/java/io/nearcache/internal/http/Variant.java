package io.nearcache.internal.http;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

/**
 * The requests that a response is for: RFC 9111, section 4.1.
 *
 * @param names the fields that its {@code Vary} lists, in lower case
 * @param digest of their values, since those may be secret; empty if the request had none of them
 */
record Variant(List<String> names, String digest) {

    /** Only for these is it known that neither letter case nor white space has a meaning. */
    private static final Set<String> TOKEN_LISTS = Set.of("accept-charset", "accept-encoding", "accept-language");

    static Variant of(Headers responseHeaders, CacheRequest request) {
        List<String> names = Headers.tokens(responseHeaders.values(HttpHeaders.VARY)).stream()
                .distinct()
                .sorted()
                .toList();
        return new Variant(names, digest(names, request));
    }

    boolean matches(CacheRequest request) {
        return digest.equals(digestOf(request));
    }

    String digestOf(CacheRequest request) {
        return digest(names, request);
    }

    private static String digest(List<String> names, CacheRequest request) {
        StringBuilder values = new StringBuilder();
        for (String name : names) {
            List<String> lines = request.headers(name);
            if (!lines.isEmpty()) {
                String value = String.join(", ", lines);
                if (TOKEN_LISTS.contains(name)) {
                    value = StringUtils.trimAllWhitespace(value).toLowerCase(Locale.ROOT);
                }
                values.append(name)
                        .append(':')
                        .append(value.length())
                        .append(':')
                        .append(value);
            }
        }
        return values.isEmpty() ? "" : Digests.of(values);
    }
}
