package io.nearcache.internal.http;

import io.nearcache.internal.http.Headers.Field;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/**
 * The exchange of a GET or HEAD that the cache could not answer. At the commit it takes one of two ways: the application's
 * response goes to the client, and is recorded if it may be stored; or it is withheld, because it is a 304 or an error for
 * which the previous response stands in.
 */
final class Fetch extends Exchange {

    private static final Log log = LogFactory.getLog(Fetch.class);
    private static final Set<Integer> ERRORS = Set.of(500, 502, 503, 504);
    private static final Headers UNCONDITIONAL = new Headers(Stream.of(
                    HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE, HttpHeaders.IF_RANGE, HttpHeaders.RANGE)
            .map(name -> Field.set(name, null))
            .toList());

    private final ResponseStore store;
    private final StoragePolicy policy;
    private final CacheRequest request;
    private final HttpServletResponse target;
    private final FilterChain chain;
    private final Ticket ticket;
    private final @Nullable StoredResponse previous;
    private final CacheStatus reason;
    private final Headers outerHeaders;
    private final long requestTime;

    /** Whether the application is asked for the whole response, and the cache answers the client's conditions and range. */
    private final boolean fills;

    private volatile @Nullable Recording recording;
    private @Nullable Admission admission;
    private @Nullable Tee tee;
    private Runnable onEnd = () -> {};
    private int withheldStatus;
    private volatile boolean asynchronous;

    Fetch(ResponseStore store, StoragePolicy policy, Miss miss, HttpServletResponse target, FilterChain chain) {
        super(miss.request().servlet(), target);
        this.store = store;
        this.policy = policy;
        this.request = miss.request();
        this.ticket = miss.ticket();
        this.previous = miss.previous();
        this.reason = miss.reason();
        this.target = target;
        this.chain = chain;
        this.outerHeaders = Headers.of(target);
        this.requestTime = store.now();
        this.fills = previous != null || ticket.leads();
    }

    /** Runs the application, and calls back, at least once, when it has ended on whichever thread. */
    void run(Runnable onEnd) throws IOException, ServletException {
        this.onEnd = onEnd;
        Headers changes = fills ? UNCONDITIONAL : Headers.NONE;
        if (previous != null) {
            changes = changes.with(Field.set(HttpHeaders.IF_NONE_MATCH, previous.headers().first(HttpHeaders.ETAG)))
                    .with(Field.set(HttpHeaders.IF_MODIFIED_SINCE, previous.headers().first(HttpHeaders.LAST_MODIFIED)));
        }
        run(changes, chain);
    }

    @Override
    ByteSink commit(long length) {
        int status = target.getStatus();
        long now = store.now();
        if (previous != null && (status == Answer.NOT_MODIFIED || (ERRORS.contains(status) && canStandIn(previous)))) {
            withheldStatus = status;
            return ByteSink.NOWHERE;
        }
        Headers own = response().ownHeaders();
        boolean wouldHideSuccess = previous != null && ERRORS.contains(status);
        if (!request.isHead() && !wouldHideSuccess && length <= store.bodies().maxSize() && !isPersonal()) {
            admission = admit(status, own, Headers.of(target), now);
        }
        if (admission == null) {
            if (!wouldHideSuccess) {
                dropPrevious();
            }
            ticket.release();
        } else {
            recording = new Recording(store.bodies(), admission.keepUntil() - now, now, ticket::release);
            ticket.releaseAfterLeaseTime();
            if (!own.has(HttpHeaders.DATE)) {
                target.setHeader(HttpHeaders.DATE, HttpDates.format(now));
            }
        }
        Answer.Range wanted = fills ? narrow(status, Admission.dated(own, now), length, now) : Tee.ALL;
        CacheStatus forwarded = target.getStatus() == status ? reason : reason.and("fwd-status=" + status);
        (admission == null ? forwarded : forwarded.and("stored")).addTo(target);
        tee = new Tee(ByteSink.of(target), wanted, recording, length, store.bodies().maxSize());
        return tee;
    }

    /** Makes the head answer the client's conditions and range, and returns the bytes that go with it. */
    private Answer.Range narrow(int status, Headers headers, long length, long now) {
        Answer answer = Answer.to(request, status, headers, length, now);
        if (answer.status() == status || answer.ranges().size() > 1) {
            return Tee.ALL;
        }
        if (answer.status() == Answer.UNSATISFIABLE) {
            outerHeaders.restore(target);
            target.setHeader(HttpHeaders.CONTENT_RANGE, Answer.Range.unsatisfiedOf(length));
        }
        target.setStatus(answer.status());
        if (answer.status() != Answer.PARTIAL) {
            return Tee.NOTHING;
        }
        Answer.Range range = answer.ranges().get(0);
        target.setHeader(HttpHeaders.CONTENT_RANGE, range.of(length));
        target.setContentLengthLong(range.length());
        return range;
    }

    @Override
    void complete() throws IOException, ServletException {
        if (previous != null && withheldStatus != 0) {
            boolean validated = withheldStatus == Answer.NOT_MODIFIED;
            CacheStatus status = reason.and("fwd-status=" + withheldStatus);
            sendInstead(validated ? freshen(previous) : previous, validated ? status : status.and("detail=stale-if-error"));
        } else if (admission != null && recording != null) {
            boolean sound = response().body().isComplete() && !isPersonal() && !StoragePolicy.isPersonal(lateCookies());
            Body body = sound ? recording.finish() : null;
            if (body == null) {
                dropPrevious();
            } else if (!ticket.store(admission.with(body, response().trailers()), previous)) {
                store.bodies().remove(body);
            }
        }
    }

    @Override
    boolean recover(Exception failure) throws IOException, ServletException {
        if (tee != null) {
            return tee.wasCutShort();
        }
        if (previous != null && (withheldStatus != 0 || canStandIn(previous)) && !target.isCommitted()) {
            log.warn("The application failed to renew a cached HTTP response, so the stale one is served", failure);
            sendInstead(previous, reason.and("detail=stale-if-error"));
            return true;
        }
        if (withheldStatus == Answer.NOT_MODIFIED) {
            outerHeaders.restore(target);
        }
        reason.addTo(target);
        return false;
    }

    /** Updates the previous response with the headers of a 304: RFC 9111, section 4.3.4. */
    private StoredResponse freshen(StoredResponse stale) {
        long now = store.now();
        Headers news = response().ownHeaders().without(name -> name.equals("content-type") || name.equals("content-encoding"));
        String oldTag = stale.headers().first(HttpHeaders.ETAG);
        String newTag = news.first(HttpHeaders.ETAG);
        if (oldTag != null && newTag != null && !Answer.isSameEntity(oldTag, newTag)) {
            dropPrevious();
            return stale;
        }
        Headers merged = stale.headers().without("date"::equals).updatedBy(news);
        boolean personal = isPersonal() || StoragePolicy.isPersonal(Headers.of(target));
        Admission renewed = personal ? null : admit(stale.status(), merged, outerHeaders.with(merged), now);
        if (renewed == null) {
            dropPrevious();
            // The cookies stay on the response when it is reset.
            Headers once = Admission.dated(merged.without("set-cookie"::equals), now);
            Freshness none = new Freshness(now, 0, 0, 0, true, false, false);
            return new Admission(stale.status(), once, none, stale.variant(), now).with(stale.body(), stale.trailers());
        }
        StoredResponse fresh = renewed.with(stale.body(), stale.trailers());
        ticket.store(fresh, stale);
        return fresh;
    }

    private void sendInstead(StoredResponse stored, CacheStatus status) throws IOException, ServletException {
        ticket.release();
        if (target instanceof DetachedResponse) {
            return;
        }
        outerHeaders.restore(target);
        if (Replay.send(store, request, stored, status, target)) {
            return;
        }
        // Its body has gone since the fetch began. The chain of the first dispatch is good only during that dispatch.
        CacheStatus.MISS.addTo(target);
        if (asynchronous) {
            target.sendError(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
        } else {
            chain.doFilter(request.servlet(), target);
        }
    }

    /** The policy sees the headers of other filters too, since theirs can forbid storing or make a response vary. */
    private @Nullable Admission admit(int status, Headers own, Headers all, long now) {
        Freshness freshness = policy.admit(status, all, request.authorized(), requestTime, now);
        if (freshness == null) {
            return null;
        }
        Headers stored = Admission.dated(StoragePolicy.storedFields(own), now);
        return new Admission(status, stored, freshness, Variant.of(all, request), now + policy.retention(freshness, stored, now));
    }

    /** Catches what no header shows yet: Spring Session, for one, adds its cookie only as the response leaves it. */
    private boolean isPersonal() {
        if (isSpoiled() || (!request.authorized() && CacheRequest.hasCredentials(request.servlet()))) {
            return true;
        }
        HttpSession session = request.servlet().getSession(false);
        try {
            return session != null && session.isNew();
        } catch (IllegalStateException invalidated) {
            return true;
        }
    }

    /** Other filters may have added one at the container's commit, which comes after that of the cache. */
    private Headers lateCookies() {
        return Headers.of(target).without(name -> !name.startsWith("set-cookie"));
    }

    private boolean canStandIn(StoredResponse stale) {
        return policy.standsInForError(stale, request, store.now());
    }

    /** What one signed-in user was told says nothing of the response that all share. */
    private void dropPrevious() {
        if (previous != null && !request.authorized()) {
            ticket.drop(previous);
        }
    }

    @Override
    void spoil() {
        super.spoil();
        Recording spoiled = recording;
        if (spoiled != null) {
            spoiled.discard();
        }
        ticket.release();
    }

    @Override
    void suspended() {
        asynchronous = true;
        ticket.releaseAfterLeaseTime();
    }

    @Override
    void release() {
        spoil();
        onEnd.run();
    }

    /**
     * A request that the cache could not answer.
     *
     * @param previous the stored response that it would have got, had that been fresh enough
     */
    record Miss(CacheRequest request, Ticket ticket, @Nullable StoredResponse previous, CacheStatus reason) {}
}
