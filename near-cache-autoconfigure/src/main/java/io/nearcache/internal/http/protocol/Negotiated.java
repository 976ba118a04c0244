package io.nearcache.internal.http.protocol;

import java.util.List;
import java.util.Set;
import org.springframework.http.HttpHeaders;

/**
 * The request headers that were read to make a response, whether or not its {@code Vary} says so.
 *
 * @param names all of them, in lower case
 * @param announced those that are added to {@code Vary}, for the caches further on, as they are written there
 */
public record Negotiated(Set<String> names, List<String> announced) {

    /** Returns the change that completes the {@code Vary} of some headers, which is none if it is complete. */
    public Headers missingFrom(Headers headers) {
        List<String> present = Headers.tokens(headers.values(HttpHeaders.VARY));
        List<String> missing = announced.stream()
                .filter(name -> present.stream().noneMatch(name::equalsIgnoreCase))
                .toList();
        return missing.isEmpty()
                ? Headers.NONE
                : Headers.NONE.with(Headers.Field.add(HttpHeaders.VARY, String.join(", ", missing)));
    }
}
