package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.filter.Fetch.Miss;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.CacheStatus;
import io.nearcache.internal.http.protocol.StoragePolicy;
import io.nearcache.internal.http.protocol.StoredResponse;
import io.nearcache.internal.http.storage.ResponseStore;
import io.nearcache.internal.http.storage.UrlEntry;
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

/**
 * Does {@code stale-while-revalidate}. A servlet request is good only until it is returned to the container. So the stale
 * response is sent to its end, and the same thread runs the application, with nobody waiting.
 */
final class Refresher {

    private static final Log log = LogFactory.getLog(Refresher.class);

    private final ResponseStore store;
    private final StoragePolicy policy;
    private final KnownForwards forwards;
    private final SecurityChecks checks;

    /** The revisions that this instance is refreshing. */
    private final Set<Long> refreshing = ConcurrentHashMap.newKeySet();

    Refresher(ResponseStore store, StoragePolicy policy, KnownForwards forwards, SecurityChecks checks) {
        this.store = store;
        this.policy = policy;
        this.forwards = forwards;
        this.checks = checks;
    }

    static String turnFor(StoredResponse stale) {
        return "revision/" + stale.revision();
    }

    /** Returns false, with nothing sent, if the stale response has turned out to be gone. */
    boolean serveAndRefresh(Miss miss, StoredResponse stale, HttpServletResponse response, FilterChain chain)
            throws IOException {
        CacheRequest request = miss.request();
        if (request.isHead() || request.directives().has("only-if-cached") || !refreshing.add(stale.revision())) {
            return Replay.send(store, request, stale, CacheStatus.HIT, response);
        }
        Runnable done = () -> refreshing.remove(stale.revision());
        boolean started = false;
        try {
            DetachedResponse detached = new DetachedResponse(response);
            StaleAnswer answer = new StaleAnswer(request, stale, response);
            int known = forwards.of(request.key());
            // That the body is gone must come out before the application has begun.
            int forwardsFirst = known > 0 && store.bodies().exists(stale.body()) ? known : 0;
            if (forwardsFirst == 0 && !answer.sent()) {
                return false;
            }
            // A client that is still waiting must not wait for the turn of another instance, too.
            started = (forwardsFirst == 0 && miss.ticket().takeTurn(turnFor(stale))) || isUnchanged(request, stale);
            if (started) {
                Fetch fetch = new Fetch(store, policy, forwards, checks, miss, detached, chain);
                fetch.atForward(forwardsFirst, answer::sendOnce);
                refresh(fetch, done);
            }
            return answer.sent();
        } finally {
            if (!started) {
                done.run();
            }
        }
    }

    private boolean isUnchanged(CacheRequest request, StoredResponse stale) {
        UrlEntry entry = store.readShared(request.key());
        StoredResponse current = entry == null ? null : entry.select(request, store.now());
        return current != null && current.revision() == stale.revision();
    }

    private static void refresh(Fetch fetch, Runnable onEnd) {
        try {
            fetch.run(onEnd);
        } catch (IOException | ServletException | RuntimeException e) {
            if (Containers.isRefusedForward(e)) {
                log.debug("A refresh needs a forward, which the next request will let begin first", e);
            } else {
                log.warn("The application failed to refresh a stale HTTP response in the background", e);
            }
        }
    }

    /** The stale response on its way to the client. A failure to send it is none of the application's business. */
    private final class StaleAnswer {

        private final CacheRequest request;
        private final StoredResponse stale;
        private final HttpServletResponse response;
        private boolean tried;
        private boolean sent;
        private @Nullable IOException failure;

        StaleAnswer(CacheRequest request, StoredResponse stale, HttpServletResponse response) {
            this.request = request;
            this.stale = stale;
            this.response = response;
        }

        void sendOnce() {
            if (tried) {
                return;
            }
            tried = true;
            if (request.servlet().getProtocol().equals("HTTP/1.1")) {
                // The next request on this connection would have to wait for the refresh.
                response.setHeader(HttpHeaders.CONNECTION, "close");
            }
            try {
                sent = Replay.send(store, request, stale, CacheStatus.HIT, response);
                if (sent) {
                    response.getOutputStream().close();
                }
            } catch (IOException e) {
                failure = e;
            }
        }

        /** Sends it if that is still to do, and tells whether its body was there. */
        boolean sent() throws IOException {
            sendOnce();
            if (failure != null) {
                throw failure;
            }
            return sent;
        }
    }
}
