package io.nearcache.internal.http.protocol;

import io.nearcache.internal.http.protocol.Headers.Field;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.http.HttpHeaders;

/**
 * A head that may be stored, as it stood at the commit.
 *
 * @param headers those that are stored
 * @param keepUntil the time at which the response is of no more use
 */
public record Admission(int status, Headers headers, Freshness freshness, Variant variant, long keepUntil) {

    /** Gives the headers the date at which they were received, as RFC 9110, section 6.6.1, asks. */
    static Headers dated(Headers headers, long now) {
        return headers.has(HttpHeaders.DATE)
                ? headers
                : headers.with(Field.set(HttpHeaders.DATE, HttpDates.format(now)));
    }

    public StoredResponse with(Body body, Map<String, String> trailers) {
        long until = body instanceof Body.Parts parts ? Math.min(keepUntil, parts.usableUntil()) : keepUntil;
        Map<String, String> present = new LinkedHashMap<>(trailers);
        present.entrySet().removeIf(trailer -> trailer.getKey() == null || trailer.getValue() == null);
        return new StoredResponse(
                ThreadLocalRandom.current().nextLong(), until, freshness, variant, status, headers, present, body);
    }
}
