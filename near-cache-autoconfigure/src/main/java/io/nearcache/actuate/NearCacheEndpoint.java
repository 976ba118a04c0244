package io.nearcache.actuate;

import static org.springframework.boot.actuate.endpoint.annotation.Selector.Match.ALL_REMAINING;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.StrictWriteException;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;

/**
 * The {@code nearcache} endpoint. It shows no value, and is read-only unless the application grants more. Its operations block, so
 * on WebFlux Boot calls them off the event loop, where a write waits for its acknowledgement.
 */
@WebEndpoint(id = "nearcache", defaultAccess = Access.READ_ONLY)
public final class NearCacheEndpoint {

    private final NearCacheManager manager;
    private final Show showKeys;
    private final Set<String> roles;

    /** Creates an endpoint that shows no key. */
    public NearCacheEndpoint(NearCacheManager manager) {
        this(manager, Show.NEVER, Set.of());
    }

    /** Takes when keys, tags and tenants are shown, and the roles that authorize that. With none, any signed-in user is. */
    public NearCacheEndpoint(NearCacheManager manager, Show showKeys, Set<String> roles) {
        this.manager = manager;
        this.showKeys = showKeys;
        this.roles = Set.copyOf(roles);
    }

    @ReadOperation
    WebEndpointResponse<Map<String, Object>> overview(SecurityContext user) {
        return answer(() -> Reports.overview(manager, reportsFor(user)));
    }

    @ReadOperation
    WebEndpointResponse<Map<String, Object>> details(
            SecurityContext user,
            @Selector(match = ALL_REMAINING) String[] name,
            @Nullable String key,
            @Nullable String scope) {
        return answer(() -> {
            NearCache cache = existingCache(name);
            if (key == null && scope != null) {
                throw new IllegalArgumentException("Send a scope together with a key");
            }
            return key == null
                    ? Reports.details(manager, cache, reportsFor(user))
                    : reportsFor(user).explain(cache.getName(), Action.checkKey(key), scope);
        });
    }

    /** A tag, a table or a tenant belongs to no one cache. */
    @WriteOperation
    WebEndpointResponse<Map<String, Object>> changeAll(
            @Nullable String action,
            @Nullable String tag,
            @Nullable String table,
            @Nullable String scope,
            @Nullable String key,
            @Nullable String pattern,
            @Nullable String lifetime) {
        return answer(() -> new Action(action, key, pattern, lifetime, tag, table, scope).applyTo(manager));
    }

    @WriteOperation
    WebEndpointResponse<Map<String, Object>> change(
            @Selector(match = ALL_REMAINING) String[] name,
            @Nullable String action,
            @Nullable String key,
            @Nullable String pattern,
            @Nullable String lifetime,
            @Nullable String scope,
            @Nullable String tag,
            @Nullable String table) {
        return answer(() ->
                new Action(action, key, pattern, lifetime, tag, table, scope).applyTo(manager, existingCache(name)));
    }

    private KeyReports reportsFor(SecurityContext user) {
        return new KeyReports(manager, showKeys.isShown(user, roles));
    }

    private NearCache existingCache(String[] pathSegments) {
        String name = String.join("/", pathSegments);
        if (!manager.getCacheNames().contains(name)) {
            throw new RefusedException(WebEndpointResponse.STATUS_NOT_FOUND, "This instance has no cache of that name");
        }
        return manager.getCache(name);
    }

    private static WebEndpointResponse<Map<String, Object>> answer(Supplier<Fields> body) {
        try {
            return respond(WebEndpointResponse.STATUS_OK, body.get());
        } catch (RefusedException e) {
            return error(e.status, e);
        } catch (StrictWriteException e) {
            return error(WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE, e);
        } catch (IllegalArgumentException e) {
            return error(WebEndpointResponse.STATUS_BAD_REQUEST, e);
        }
    }

    private static WebEndpointResponse<Map<String, Object>> error(int status, Exception cause) {
        return respond(status, new Fields().with("error", cause.getMessage() + "."));
    }

    private static WebEndpointResponse<Map<String, Object>> respond(int status, Fields body) {
        return new WebEndpointResponse<>(OperationResponseBody.of(body.toMap()), status);
    }
}
