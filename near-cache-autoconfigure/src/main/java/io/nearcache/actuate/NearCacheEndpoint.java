package io.nearcache.actuate;

import static org.springframework.boot.actuate.endpoint.annotation.Selector.Match.ALL_REMAINING;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheStatus;
import io.nearcache.StrictWriteException;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;

/**
 * The {@code nearcache} endpoint. It shows no key or value, and is read-only unless the application grants more. Its
 * operations block, so on WebFlux Boot calls them off the event loop, where a write waits for its acknowledgement.
 */
@WebEndpoint(id = "nearcache", defaultAccess = Access.READ_ONLY)
public final class NearCacheEndpoint {

    private static final String EVICT = "evict";
    private static final String CLEAR = "clear";
    private static final String EVICT_TAG = "evict-tag";
    private static final String DROP_NEAR_COPIES = "drop-near-copies";

    private final NearCacheManager manager;

    public NearCacheEndpoint(NearCacheManager manager) {
        this.manager = manager;
    }

    @ReadOperation
    WebEndpointResponse<Map<String, Object>> overview() {
        return respond(WebEndpointResponse.STATUS_OK, Reports.overview(manager));
    }

    @ReadOperation
    WebEndpointResponse<Map<String, Object>> details(@Selector(match = ALL_REMAINING) String[] name) {
        NearCache cache = existingCache(name);
        return cache == null ? unknownCache() : respond(WebEndpointResponse.STATUS_OK, Reports.details(cache));
    }

    /** A tag belongs to no one cache. */
    @WriteOperation
    WebEndpointResponse<Map<String, Object>> changeAll(@Nullable String action, @Nullable String tag) {
        if (!EVICT_TAG.equals(action) || tag == null) {
            return error(
                    WebEndpointResponse.STATUS_BAD_REQUEST,
                    "Send the action '%s' with a tag, or name a cache in the path.".formatted(EVICT_TAG));
        }
        try {
            return written(new Fields().with("action", action), () -> manager.evictTag(tag));
        } catch (IllegalArgumentException e) {
            return error(WebEndpointResponse.STATUS_BAD_REQUEST, e.getMessage() + ".");
        }
    }

    /** The action is spelled out, so that a forgotten or misspelt key never clears a whole cache. */
    @WriteOperation
    WebEndpointResponse<Map<String, Object>> change(
            @Selector(match = ALL_REMAINING) String[] name, @Nullable String action, @Nullable String key) {
        NearCache cache = existingCache(name);
        if (cache == null) {
            return unknownCache();
        }
        Fields result = new Fields().with("action", action);
        if (EVICT.equals(action) && key != null) {
            return written(result, () -> result.with("found", evict(cache, key)));
        } else if (CLEAR.equals(action) && key == null) {
            return written(result, cache::clear);
        } else if (DROP_NEAR_COPIES.equals(action) && key == null) {
            return written(result, cache::dropNearCopies);
        }
        return error(
                WebEndpointResponse.STATUS_BAD_REQUEST,
                "Send the action '%s' with a key, or '%s' or '%s' without one."
                        .formatted(EVICT, CLEAR, DROP_NEAR_COPIES));
    }

    private WebEndpointResponse<Map<String, Object>> written(Fields result, Runnable write) {
        try {
            write.run();
        } catch (StrictWriteException e) {
            return error(WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE, e.getMessage() + ".");
        }
        return respond(
                WebEndpointResponse.STATUS_OK,
                result.with("pendingWrites", statusOnceConfirmed().pendingWrites()));
    }

    /** A write is confirmed just after it has returned. */
    private NearCacheStatus statusOnceConfirmed() {
        long giveUpAt =
                System.nanoTime() + manager.getSettings().remoteTimeout().toNanos();
        NearCacheStatus status = manager.getStatus();
        while (status.pendingWrites() > 0 && status.outageCause() == null && System.nanoTime() - giveUpAt < 0) {
            LockSupport.parkNanos(1_000_000);
            status = manager.getStatus();
        }
        return status;
    }

    private static boolean evict(NearCache cache, String text) {
        boolean found = false;
        for (Object key : TextKeys.writtenAs(text)) {
            found |= cache.evictIfPresent(key);
        }
        return found;
    }

    private @Nullable NearCache existingCache(String[] pathSegments) {
        String name = String.join("/", pathSegments);
        return manager.getCacheNames().contains(name) ? manager.getCache(name) : null;
    }

    private static WebEndpointResponse<Map<String, Object>> unknownCache() {
        return error(WebEndpointResponse.STATUS_NOT_FOUND, "This instance has no cache of that name.");
    }

    private static WebEndpointResponse<Map<String, Object>> error(int status, String message) {
        return respond(status, new Fields().with("error", message));
    }

    private static WebEndpointResponse<Map<String, Object>> respond(int status, Fields body) {
        return new WebEndpointResponse<>(OperationResponseBody.of(body.toMap()), status);
    }
}
