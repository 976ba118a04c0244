package io.nearcache.internal.http.storage;

import io.nearcache.internal.http.protocol.Body;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.StoredResponse;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that is stored for one URL, in one cache entry, so that one evict invalidates every variant.
 *
 * @param lineage drawn when the entry is created, and kept by each update. A request that saw this lineage before it ran
 *     the controller, and finds it again afterwards, knows that no invalidation came between.
 * @param responses the newest first. With none, the entry says that the URL was not cacheable, so nobody waits for it.
 */
public record UrlEntry(long lineage, List<StoredResponse> responses) {

    private static final int MAX_VARIANTS = 16;

    @Nullable
    public StoredResponse select(CacheRequest request, long now) {
        for (StoredResponse response : responses) {
            if (response.keepUntil() > now && response.variant().matches(request)) {
                return response;
            }
        }
        return null;
    }

    /** Puts a response in place of those for the same request, and drops the oldest that no longer fit. */
    UrlEntry with(StoredResponse added, CacheRequest request, long maxWholeBytes, long now) {
        List<StoredResponse> kept = new ArrayList<>(List.of(added));
        long bytes = wholeBytes(added);
        for (StoredResponse response : responses) {
            if (response.keepUntil() > now && !response.variant().matches(request)) {
                bytes += wholeBytes(response);
                if (kept.size() < MAX_VARIANTS && bytes <= maxWholeBytes) {
                    kept.add(response);
                }
            }
        }
        return new UrlEntry(lineage, kept);
    }

    UrlEntry without(StoredResponse removed) {
        return new UrlEntry(
                lineage,
                responses.stream()
                        .filter(response -> response.revision() != removed.revision())
                        .toList());
    }

    public List<Body.Parts> parts() {
        return responses.stream()
                .map(StoredResponse::body)
                .filter(Body.Parts.class::isInstance)
                .map(Body.Parts.class::cast)
                .toList();
    }

    private static long wholeBytes(StoredResponse response) {
        return response.body() instanceof Body.Whole whole ? whole.size() : 0;
    }
}
