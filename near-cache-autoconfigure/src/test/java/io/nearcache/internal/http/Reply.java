package io.nearcache.internal.http;

import org.springframework.http.HttpHeaders;

/** A response as it came over the wire. It is complete if its body ended where its head said. */
record Reply(int status, HttpHeaders headers, String body, HttpHeaders trailers, boolean complete) {

    String header(String name) {
        return headers.containsHeader(name) ? String.join(", ", headers.get(name)) : null;
    }

    String cacheStatus() {
        return header("Cache-Status").replace("NearCache; ", "");
    }

    boolean isHit() {
        return cacheStatus().startsWith("hit");
    }
}
