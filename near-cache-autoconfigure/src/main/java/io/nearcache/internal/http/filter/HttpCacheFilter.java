package io.nearcache.internal.http.filter;

import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.http.HttpCacheSettings;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.CacheStatus;
import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.StoragePolicy;
import io.nearcache.internal.http.storage.ResponseStore;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.PathContainer;
import org.springframework.http.server.RequestPath;

/** A shared cache in the sense of RFC 9111, in front of the application's controllers. */
public final class HttpCacheFilter implements Filter, AutoCloseable {

    /** The methods besides GET and HEAD that are registered as safe. Any other may change a resource. */
    private static final Set<String> OTHER_SAFE_METHODS =
            Set.of("OPTIONS", "TRACE", "QUERY", "PROPFIND", "REPORT", "SEARCH");

    private static final Log log = LogFactory.getLog(HttpCacheFilter.class);

    private final AtomicBoolean toldOfBypass = new AtomicBoolean();
    private final HttpCacheSettings settings;
    private final boolean allPaths;
    private final ResponseStore store;
    private final Responder responder;

    public HttpCacheFilter(Engines manager, HttpCacheSettings settings, SecurityChecks checks, InstantSource clock) {
        this.settings = settings;
        this.allPaths = settings.paths().stream()
                .anyMatch(path -> path.getPatternString().equals("/**"));
        this.store = new ResponseStore(manager, settings, clock);
        this.responder = new Responder(store, new StoragePolicy(settings), checks);
    }

    /** Expects every kind of dispatch, and caches only in that of the request itself. */
    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (request.getDispatcherType() == DispatcherType.ASYNC) {
            Exchange.resume(request, response, chain);
        } else if (request.getDispatcherType() == DispatcherType.FORWARD
                && request.getAttribute(Replay.ABORTED) == null) {
            Exchange.forward(request);
            chain.doFilter(request, response);
        } else if (request.getDispatcherType() != DispatcherType.REQUEST) {
            // The container would append its error page to the half-sent body, and might so bring it to its full
            // length.
            if (request.getAttribute(Replay.ABORTED) == null) {
                chain.doFilter(request, response);
            }
        } else if (request instanceof HttpServletRequest http
                && response instanceof HttpServletResponse httpResponse
                && covers(http)) {
            handle(http, httpResponse, chain);
        } else {
            chain.doFilter(request, response);
        }
    }

    private void handle(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        String method = request.getMethod();
        if (method.equals("GET") || method.equals("HEAD")) {
            HeaderReads reads = Objects.requireNonNullElseGet(HeaderReads.of(request), () -> new HeaderReads(request));
            reads.mute();
            CacheRequest cacheable = forTenant(CacheRequest.of(request, reads.received(), settings));
            if (cacheable != null) {
                responder.handle(cacheable, reads, response, chain);
            } else {
                CacheStatus.BYPASS.addTo(response);
                chain.doFilter(request, response);
            }
        } else if (OTHER_SAFE_METHODS.contains(method)) {
            CacheStatus.METHOD.addTo(response);
            chain.doFilter(request, response);
        } else {
            new Invalidation(store, request, response).run(Headers.NONE, chain);
        }
    }

    /** A request that has no tenant here may get one further on, which a hit would never show. So it bypasses the cache. */
    private @Nullable CacheRequest forTenant(@Nullable CacheRequest request) {
        Scopes scopes = store.scopes();
        if (request == null || !scopes.isOn()) {
            return request;
        }
        String tenant = scopes.current();
        if (Scopes.isName(tenant)) {
            return request.withKey(scopes.keyOf(tenant, request.key()));
        }
        if (!toldOfBypass.getAndSet(true)) {
            log.info(
                    "An HTTP request had no tenant when it reached the cache, so it bypassed it. To cache such responses,"
                            + " set the tenant in a servlet filter. This is logged once");
        }
        return null;
    }

    private boolean covers(HttpServletRequest request) {
        if (allPaths) {
            return true;
        }
        try {
            PathContainer path = RequestPath.parse(request.getRequestURI(), request.getContextPath())
                    .pathWithinApplication();
            return settings.paths().stream().anyMatch(pattern -> pattern.matches(path));
        } catch (IllegalArgumentException malformed) {
            return false;
        }
    }

    @Override
    public void close() {
        store.close();
    }
}
