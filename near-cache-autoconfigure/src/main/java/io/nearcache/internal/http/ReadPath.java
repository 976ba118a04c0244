package io.nearcache.internal.http;

import io.nearcache.internal.http.Fetch.Miss;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Answers a GET or HEAD from the store, or sends it on to the application: RFC 9111, section 4. */
final class ReadPath {

    private static final Log log = LogFactory.getLog(ReadPath.class);

    private final ResponseStore store;
    private final StoragePolicy policy;

    /** The revisions that this instance is refreshing in the background. */
    private final Set<Long> refreshing = ConcurrentHashMap.newKeySet();

    ReadPath(ResponseStore store, StoragePolicy policy) {
        this.store = store;
        this.policy = policy;
    }

    void handle(CacheRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (!answer(request, response, chain, true) && !answer(request, response, chain, false)) {
            CacheStatus.MISS.addTo(response);
            chain.doFilter(request.servlet(), response);
        }
    }

    /** Returns false, with the response untouched, if what it found has turned out to be gone. */
    private boolean answer(CacheRequest request, HttpServletResponse response, FilterChain chain, boolean mayTakeTurn)
            throws IOException, ServletException {
        boolean onlyIfCached = request.directives().has("only-if-cached");
        Ticket ticket = request.isHead() || onlyIfCached ? store.find(request) : store.claim(request);
        UrlEntry entry = ticket.found();
        long now = store.now();
        StoredResponse stored = select(entry, request, now);
        if (stored != null && stored.freshness().satisfies(request.directives(), now)) {
            return Replay.send(store, request, stored, CacheStatus.HIT, response);
        }
        if (stored != null && stored.freshness().allowsBackgroundRefresh(request.directives(), now)) {
            return serveAndRefresh(new Miss(request, ticket, stored, CacheStatus.STALE), stored, response, chain);
        }
        if (onlyIfCached) {
            CacheStatus.ONLY_IF_CACHED.addTo(response);
            response.setStatus(HttpServletResponse.SC_GATEWAY_TIMEOUT);
            return true;
        }
        CacheStatus reason = reasonToForward(entry, stored, request, now);
        String turn = entry == null || !mayTakeTurn ? null : turnFor(entry, stored, request, now);
        if (entry != null && turn != null && !ticket.takeTurn(turn)) {
            UrlEntry current = store.readShared(request.key());
            if (current == null || current.lineage() != entry.lineage()) {
                return false;
            }
            stored = select(current, request, store.now());
            if (stored != null && stored.freshness().satisfies(request.directives(), store.now())) {
                return Replay.send(store, request, stored, reason.and("collapsed"), response);
            }
        }
        if (stored != null && !request.isHead() && !store.bodies().exists(stored.body())) {
            store.discard(request.key(), stored.body());
            ticket.release();
            return false;
        }
        new Fetch(store, policy, new Miss(request, ticket, stored, reason), response, chain).run(() -> {});
        return true;
    }

    private static @Nullable StoredResponse select(@Nullable UrlEntry entry, CacheRequest request, long now) {
        StoredResponse stored = entry == null ? null : entry.select(request, now);
        return stored == null || (request.authorized() && !stored.freshness().forAuthorized()) ? null : stored;
    }

    private static CacheStatus reasonToForward(
            @Nullable UrlEntry entry, @Nullable StoredResponse stored, CacheRequest request, long now) {
        if (stored != null) {
            return stored.freshness().isFresh(now) ? CacheStatus.REQUEST : CacheStatus.STALE;
        }
        if (entry == null || entry.responses().isEmpty()) {
            return CacheStatus.URI_MISS;
        }
        return entry.select(request, now) == null ? CacheStatus.VARY_MISS : CacheStatus.REQUEST;
    }

    /** Names what the request needs, or returns {@code null} if the response to another could not serve it anyway. */
    private static @Nullable String turnFor(
            UrlEntry entry, @Nullable StoredResponse stored, CacheRequest request, long now) {
        if (request.isHead()
                || request.directives().has("no-cache")
                || entry.responses().isEmpty()) {
            return null;
        }
        if (stored == null) {
            return request.authorized()
                    ? null
                    : "variant/" + entry.responses().get(0).variant().digestOf(request);
        }
        return stored.freshness().lifetime() > 0 && !stored.freshness().isFresh(now) ? revisionOf(stored) : null;
    }

    private static String revisionOf(StoredResponse stored) {
        return "revision/" + stored.revision();
    }

    /**
     * A servlet request is good only until it is returned to the container. So the stale response is sent to its end, and
     * then the same thread runs the application, with nobody waiting.
     */
    private boolean serveAndRefresh(Miss miss, StoredResponse stale, HttpServletResponse response, FilterChain chain)
            throws IOException {
        CacheRequest request = miss.request();
        if (request.isHead() || request.directives().has("only-if-cached") || !refreshing.add(stale.revision())) {
            return Replay.send(store, request, stale, CacheStatus.HIT, response);
        }
        Runnable done = () -> refreshing.remove(stale.revision());
        boolean started = false;
        try {
            DetachedResponse detached = new DetachedResponse(response);
            if (request.servlet().getProtocol().equals("HTTP/1.1")) {
                // The next request on this connection would have to wait for the refresh.
                response.setHeader(HttpHeaders.CONNECTION, "close");
            }
            if (!Replay.send(store, request, stale, CacheStatus.HIT, response)) {
                return false;
            }
            response.getOutputStream().close();
            started = miss.ticket().takeTurn(revisionOf(stale)) || isUnchanged(request, stale);
            if (started) {
                refresh(new Fetch(store, policy, miss, detached, chain), done);
            }
            return true;
        } finally {
            if (!started) {
                done.run();
            }
        }
    }

    private boolean isUnchanged(CacheRequest request, StoredResponse stale) {
        StoredResponse current = select(store.readShared(request.key()), request, store.now());
        return current != null && current.revision() == stale.revision();
    }

    private static void refresh(Fetch fetch, Runnable onEnd) {
        try {
            fetch.run(onEnd);
        } catch (IOException | ServletException | RuntimeException e) {
            log.warn("The application failed to refresh a stale HTTP response in the background", e);
        }
    }
}
