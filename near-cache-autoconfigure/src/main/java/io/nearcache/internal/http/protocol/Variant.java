package io.nearcache.internal.http.protocol;

import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

/**
 * The requests that a response is for: RFC 9111, section 4.1.
 *
 * @param names the fields that its {@code Vary} lists or that were read to make it, in lower case
 * @param digest of their values, since those may be secret; empty if the request had none of them
 */
public record Variant(List<String> names, String digest) {

    /** Stands among the names for which headers a request has. No field can have this name. */
    public static final String ALL_NAMES = ":all";

    /** Stands for which headers of the kind {@link HeaderKind#OTHER} it has. */
    public static final String OTHER_NAMES = ":other";

    /** Only for these is it known that neither letter case nor white space has a meaning. */
    private static final Set<String> TOKEN_LISTS = Set.of("accept-charset", "accept-encoding", "accept-language");

    public static Variant of(Headers responseHeaders, CacheRequest request) {
        return new Variant(List.of(), "").and(Headers.tokens(responseHeaders.values(HttpHeaders.VARY)), request);
    }

    /** Returns the variant of a request that these fields select too. */
    Variant and(Collection<String> more, CacheRequest request) {
        List<String> all =
                Stream.concat(names.stream(), more.stream()).distinct().sorted().toList();
        return new Variant(all, digest(all, request));
    }

    public boolean matches(CacheRequest request) {
        return digest.equals(digestOf(request));
    }

    public String digestOf(CacheRequest request) {
        return digest(names, request);
    }

    private static String digest(List<String> names, CacheRequest request) {
        StringBuilder values = new StringBuilder();
        for (String name : names) {
            if (name.equals(ALL_NAMES) || name.equals(OTHER_NAMES)) {
                HeaderKind least = name.equals(ALL_NAMES) ? HeaderKind.INFRASTRUCTURE : HeaderKind.OTHER;
                append(name, List.of(String.join(",", request.headerNames(least))), values);
            } else {
                List<String> lines = request.headers(name);
                List<String> received = request.receivedHeaders(name);
                append(name, lines, values);
                if (!received.equals(lines)) {
                    append(name, received, values.append('<'));
                }
            }
        }
        return values.isEmpty() ? "" : Digests.of(values);
    }

    private static void append(String name, List<String> lines, StringBuilder values) {
        if (!lines.isEmpty()) {
            String value = String.join(", ", lines);
            if (TOKEN_LISTS.contains(name)) {
                value = StringUtils.trimAllWhitespace(value).toLowerCase(Locale.ROOT);
            }
            values.append(name).append(':').append(value.length()).append(':').append(value);
        }
    }
}
