package io.nearcache.internal.http.filter;

import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.http.protocol.Admission;
import io.nearcache.internal.http.protocol.Answer;
import io.nearcache.internal.http.protocol.Assessor;
import io.nearcache.internal.http.protocol.Body;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.CacheStatus;
import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.Headers.Field;
import io.nearcache.internal.http.protocol.HttpDates;
import io.nearcache.internal.http.protocol.Negotiated;
import io.nearcache.internal.http.protocol.StoragePolicy;
import io.nearcache.internal.http.protocol.StoredResponse;
import io.nearcache.internal.http.storage.ByteSink;
import io.nearcache.internal.http.storage.Recording;
import io.nearcache.internal.http.storage.ResponseStore;
import io.nearcache.internal.http.storage.Ticket;
import io.nearcache.internal.security.AccessRefusals;
import io.nearcache.internal.spring.SessionReads;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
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
    private static final Headers UNCONDITIONAL = new Headers(
            Stream.of(HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE, HttpHeaders.IF_RANGE, HttpHeaders.RANGE)
                    .map(name -> Field.set(name, null))
                    .toList());

    private final ResponseStore store;
    private final Assessor assessor;
    private final KnownForwards knownForwards;
    private final CacheRequest request;
    private final HeaderReads reads;
    private final BooleanSupplier guardedElsewhere;
    private final HttpServletResponse target;
    private final FilterChain chain;
    private final Ticket ticket;
    private final Scopes.Call tenant;
    private final @Nullable ReadSet tracked;
    private final @Nullable StoredResponse previous;
    private final CacheStatus reason;
    private final Headers headersAtStart;

    /** Whether the application is asked for the whole response, and the cache answers the client's conditions and range. */
    private final boolean fills;

    private volatile @Nullable Recording recording;
    private @Nullable Admission admission;
    private @Nullable Tee tee;
    private Runnable onEnd = () -> {};
    private Runnable onForward = () -> {};
    private int awaitedForward;
    private int forwards;
    private int withheldStatus;
    private volatile boolean asynchronous;
    private volatile boolean guarded;
    private volatile boolean refused;

    Fetch(
            ResponseStore store,
            StoragePolicy policy,
            KnownForwards knownForwards,
            SecurityChecks checks,
            Miss miss,
            HttpServletResponse target,
            FilterChain chain) {
        super(new WatchedRequest(miss.request().servlet(), miss.reads(), true), target);
        this.store = store;
        this.knownForwards = knownForwards;
        this.assessor = new Assessor(policy, miss.request(), store.now());
        this.request = miss.request();
        this.reads = miss.reads();
        this.guardedElsewhere = checks.watchOtherThreads(request.authorized());
        this.ticket = miss.ticket();
        this.tenant = store.scopes().ofCall();
        this.tracked = ticket.trackReads();
        if (tracked != null) {
            // A filter before ours may have opened a session.
            tracked.include(SessionReads.inherit());
        }
        this.previous = miss.previous();
        this.reason = miss.reason();
        this.target = target;
        this.chain = chain;
        this.headersAtStart = Headers.of(target);
        this.fills = previous != null || ticket.leads();
    }

    /** Calls back when the forward of this number has begun. */
    void atForward(int number, Runnable onForward) {
        this.awaitedForward = number;
        this.onForward = onForward;
    }

    /** Runs the application, and calls back, at least once, when it has ended on whichever thread. */
    void run(Runnable onEnd) throws IOException, ServletException {
        this.onEnd = onEnd;
        Headers changes = fills ? UNCONDITIONAL : Headers.NONE;
        if (previous != null) {
            changes = changes.with(Field.set(
                            HttpHeaders.IF_NONE_MATCH, previous.headers().first(HttpHeaders.ETAG)))
                    .with(Field.set(
                            HttpHeaders.IF_MODIFIED_SINCE, previous.headers().first(HttpHeaders.LAST_MODIFIED)));
        }
        run(changes, chain);
    }

    @Override
    void proceed(ServletRequest dispatched, ServletResponse wrapped, FilterChain rest)
            throws IOException, ServletException {
        try (var unused = tracked == null ? null : tracked.track()) {
            rest.doFilter(dispatched, wrapped);
        }
    }

    @Override
    ByteSink commit(long length) {
        reads.mute();
        try {
            return chooseSink(length);
        } finally {
            reads.unmute();
        }
    }

    private ByteSink chooseSink(long length) {
        int status = target.getStatus();
        long now = store.now();
        if (previous != null
                && !refused
                && (status == Answer.NOT_MODIFIED || (ERRORS.contains(status) && canStandIn(previous)))) {
            withheldStatus = status;
            return ByteSink.NOWHERE;
        }
        Headers own = response().ownHeaders();
        Negotiated negotiated = negotiated();
        boolean wouldHideSuccess = previous != null && !refused && ERRORS.contains(status);
        if (!request.isHead() && !wouldHideSuccess && length <= store.bodies().maxSize() && !isSpoiled()) {
            admission = assessor.admit(status, own, Headers.of(target), negotiated, now);
        }
        if (admission == null) {
            if (!wouldHideSuccess) {
                dropPrevious();
            }
            ticket.release();
        } else {
            recording = new Recording(store.bodies(), admission.keepUntil() - now, now, ticket::release);
            ticket.releaseAfterLeaseTime();
            negotiated.missingFrom(Headers.of(target)).applyTo(target);
            if (!own.has(HttpHeaders.DATE)) {
                target.setHeader(HttpHeaders.DATE, HttpDates.format(now));
            }
        }
        Answer.Range wanted = fills ? narrow(status, own, length, now) : Tee.ALL;
        CacheStatus forwarded = target.getStatus() == status ? reason : reason.and("fwd-status=" + status);
        (admission == null ? forwarded : forwarded.and("stored")).addTo(target);
        tee = new Tee(
                ByteSink.of(target), wanted, recording, length, store.bodies().maxSize());
        return tee;
    }

    /** Makes the head answer the client's conditions and range, and returns the bytes that go with it. */
    private Answer.Range narrow(int status, Headers headers, long length, long now) {
        Answer answer = Answer.to(request, status, headers, length, now);
        if (answer.status() == status || answer.ranges().size() > 1) {
            return Tee.ALL;
        }
        if (answer.status() == Answer.UNSATISFIABLE) {
            outerHeaders().restore(target);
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
        reads.mute();
        if (withheldStatus != 0 && refused) {
            // The refusal came after the commit, so what the application made of it is lost.
            outerHeaders().restore(target);
            reason.addTo(target);
            target.sendError(HttpServletResponse.SC_FORBIDDEN);
        } else if (previous != null && withheldStatus == Answer.NOT_MODIFIED) {
            sendValidated(previous);
        } else if (previous != null && withheldStatus != 0) {
            sendInstead(previous, reason.and("fwd-status=" + withheldStatus).and("detail=stale-if-error"));
        } else if (admission != null && recording != null) {
            boolean sound = response().body().isComplete()
                    && !isSpoiled()
                    && !assessor.isForOneUser(Headers.of(target), admission.freshness());
            Body body = sound ? recording.finish() : null;
            if (body == null) {
                dropPrevious();
            } else if (!ticket.store(
                    assessor.widen(admission, negotiated())
                            .with(body, response().trailers()),
                    previous)) {
                store.bodies().remove(body);
            }
        }
    }

    @Override
    boolean recover(Exception failure) throws IOException, ServletException {
        reads.mute();
        if (AccessRefusals.isRefusal(failure)) {
            refuse();
        }
        if (learnOfRefusedForward(failure)) {
            return false;
        }
        if (tee != null) {
            return tee.wasCutShort();
        }
        if (previous != null && !refused && (withheldStatus != 0 || canStandIn(previous)) && !target.isCommitted()) {
            log.warn("The application failed to renew a cached HTTP response, so the stale one is served", failure);
            sendInstead(previous, reason.and("detail=stale-if-error"));
            return true;
        }
        reason.addTo(target);
        return false;
    }

    private void sendValidated(StoredResponse stale) throws IOException, ServletException {
        boolean spoiled = isSpoiled() || StoragePolicy.isPersonal(Headers.of(target));
        Assessor.Renewal renewal =
                assessor.renew(stale, response().ownHeaders(), outerHeaders(), negotiated(), spoiled, store.now());
        if (renewal.storable()) {
            ticket.store(renewal.response(), stale);
        }
        try {
            sendInstead(renewal.response(), reason.and("fwd-status=304"));
        } finally {
            // Not before, because its parts go with it.
            if (!renewal.storable()) {
                dropPrevious();
            }
        }
    }

    private void sendInstead(StoredResponse stored, CacheStatus status) throws IOException, ServletException {
        ticket.release();
        if (target instanceof DetachedResponse) {
            return;
        }
        outerHeaders().restore(target);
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

    /** Returns the headers of other filters, which may have added some between two dispatches. */
    private Headers outerHeaders() {
        Headers own = response().ownHeaders();
        return Headers.of(target)
                .without(name -> own.has(name) || name.equals("content-length"))
                .with(headersAtStart);
    }

    private Negotiated negotiated() {
        return reads.soFar(request.ignoredHeaders());
    }

    private boolean isGuarded() {
        return guarded || guardedElsewhere.getAsBoolean();
    }

    /** After a check, an error may be a refusal that the application has caught. */
    private boolean canStandIn(StoredResponse stale) {
        return !isGuarded() && assessor.letsStandIn(stale, store.now());
    }

    /** What one signed-in user was told says nothing of the response that all share, unless a hit would skip a check. */
    private void dropPrevious() {
        if (previous != null && (!request.authorized() || guarded)) {
            ticket.drop(previous);
        }
    }

    @Override
    void dispatched() {
        reads.enterApplication();
    }

    @Override
    void working() {
        if (tenant.isElsewhere()) {
            store.tenantChanged();
            spoil();
        }
    }

    @Override
    void guard() {
        guarded = true;
    }

    /** Drops the previous response at once, or it would go on answering this caller while it is refreshed. */
    @Override
    void refuse() {
        if (!refused && previous != null) {
            ticket.drop(previous);
        }
        refused = true;
    }

    @Override
    void failed(@Nullable Throwable failure) {
        super.failed(failure);
        if (failure != null && AccessRefusals.isRefusal(failure)) {
            refuse();
        }
        learnOfRefusedForward(failure);
    }

    @Override
    boolean isSpoiled() {
        return super.isSpoiled() || isGuarded();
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
    void forwarded() {
        forwards++;
        if (!Containers.isTomcat(target)) {
            knownForwards.learn(request.key(), forwards);
        }
        if (forwards == awaitedForward) {
            onForward.run();
        }
    }

    private boolean learnOfRefusedForward(@Nullable Throwable failure) {
        boolean needed = target instanceof DetachedResponse && Containers.isRefusedForward(failure);
        if (needed) {
            knownForwards.learn(request.key(), forwards + 1);
        }
        return needed;
    }

    @Override
    void suspended() {
        // Whoever waits for a forward cannot count on one now, nor on this thread.
        onForward.run();
        asynchronous = true;
        Optional.ofNullable(tracked).ifPresent(ReadSet::endElsewhere);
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
    record Miss(
            CacheRequest request,
            HeaderReads reads,
            Ticket ticket,
            @Nullable StoredResponse previous,
            CacheStatus reason) {}
}
