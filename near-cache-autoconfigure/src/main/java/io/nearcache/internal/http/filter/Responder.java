package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.filter.Fetch.Miss;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.CacheStatus;
import io.nearcache.internal.http.protocol.StoragePolicy;
import io.nearcache.internal.http.protocol.StoredResponse;
import io.nearcache.internal.http.storage.ResponseStore;
import io.nearcache.internal.http.storage.Ticket;
import io.nearcache.internal.http.storage.UrlEntry;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Answers a GET or HEAD from the store, or sends it on to the application: RFC 9111, section 4. */
final class Responder {

    private final ResponseStore store;
    private final StoragePolicy policy;
    private final KnownForwards forwards = new KnownForwards();
    private final SecurityChecks checks;
    private final Refresher refresher;

    Responder(ResponseStore store, StoragePolicy policy, SecurityChecks checks) {
        this.store = store;
        this.policy = policy;
        this.checks = checks;
        this.refresher = new Refresher(store, policy, forwards, checks);
    }

    void handle(CacheRequest request, HeaderReads reads, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (!answer(request, reads, response, chain, true) && !answer(request, reads, response, chain, false)) {
            CacheStatus.MISS.addTo(response);
            chain.doFilter(request.servlet(), response);
        }
    }

    /** Returns false, with the response untouched, if what it found has turned out to be gone. */
    private boolean answer(
            CacheRequest request,
            HeaderReads reads,
            HttpServletResponse response,
            FilterChain chain,
            boolean mayTakeTurn)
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
            return refresher.serveAndRefresh(
                    new Miss(request, reads, ticket, stored, CacheStatus.STALE), stored, response, chain);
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
        new Fetch(store, policy, forwards, checks, new Miss(request, reads, ticket, stored, reason), response, chain)
                .run(() -> {});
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
        return stored.freshness().lifetime() > 0 && !stored.freshness().isFresh(now) ? Refresher.turnFor(stored) : null;
    }
}
