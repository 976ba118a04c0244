package io.nearcache.internal.http.protocol;

import jakarta.servlet.http.HttpSession;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Judges whether what the application answered to one request may be shared, and in what form. */
public final class Assessor {

    private final StoragePolicy policy;
    private final CacheRequest request;
    private final long requestTime;

    public Assessor(StoragePolicy policy, CacheRequest request, long requestTime) {
        this.policy = policy;
        this.request = request;
        this.requestTime = requestTime;
    }

    /**
     * Returns the head to store, or {@code null}.
     *
     * @param own the headers that were set inside the filter
     * @param all those with the headers of other filters, which can forbid storing or make a response vary too
     */
    @Nullable
    public Admission admit(int status, Headers own, Headers all, Negotiated negotiated, long now) {
        Freshness freshness = policy.admit(status, all, request.authorized(), requestTime, now);
        if (freshness == null || isForOneUser(all, freshness)) {
            return null;
        }
        Headers stored = Admission.dated(StoragePolicy.storedFields(own), now);
        long keepUntil = now + policy.retention(freshness, stored, now);
        return widen(new Admission(status, stored, freshness, Variant.of(all, request), keepUntil), negotiated);
    }

    /** Makes a head vary by what was negotiated, which the application may go on doing after the commit. */
    public Admission widen(Admission head, Negotiated negotiated) {
        return new Admission(
                head.status(),
                head.headers().with(negotiated.missingFrom(head.headers())),
                head.freshness(),
                head.variant().and(negotiated.names(), request),
                head.keepUntil());
    }

    /** Updates a response with the headers of a 304: RFC 9111, section 4.3.4. */
    public Renewal renew(
            StoredResponse stale, Headers own, Headers outer, Negotiated negotiated, boolean spoiled, long now) {
        String oldTag = stale.headers().first(HttpHeaders.ETAG);
        String newTag = own.first(HttpHeaders.ETAG);
        if (oldTag != null && newTag != null && !Answer.isSameEntity(oldTag, newTag)) {
            return new Renewal(stale, false);
        }
        // The stored bytes depend on these two.
        Headers news = own.without(name -> name.equals("content-type") || name.equals("content-encoding"));
        Headers merged = stale.headers().without("date"::equals).updatedBy(news);
        // A 304 may come before the application negotiates. If it negotiates on more, the body may be another client's.
        Negotiated before = new Negotiated(Set.copyOf(stale.variant().names()), List.of());
        boolean sound = !spoiled && before.names().containsAll(negotiated.names());
        Admission renewed = sound ? admit(stale.status(), merged, outer.with(merged), before, now) : null;
        if (renewed != null) {
            return new Renewal(renewed.with(stale.body(), stale.trailers()), true);
        }
        // A cookie stays on the response by itself.
        Headers once = Admission.dated(merged.without("set-cookie"::equals), now);
        Freshness none = new Freshness(now, 0, 0, 0, true, false, false);
        return new Renewal(
                new Admission(stale.status(), once, none, stale.variant(), now).with(stale.body(), stale.trailers()),
                false);
    }

    /**
     * Tells whether the request has gained a user or a cookie, or has a session. Spring Session adds the cookie of a new
     * one only later, and the id of an old one may have come in any header.
     */
    public boolean isForOneUser(Headers all, Freshness freshness) {
        if (all.has(HttpHeaders.SET_COOKIE)
                || (!request.authorized() && CacheRequest.hasCredentials(request.servlet()))) {
            return true;
        }
        HttpSession session = request.servlet().getSession(false);
        try {
            return session != null && (session.isNew() || !freshness.forAuthorized());
        } catch (IllegalStateException invalidated) {
            return true;
        }
    }

    public boolean letsStandIn(StoredResponse stale, long now) {
        return policy.standsInForError(stale, request, now);
    }

    /** The response for the client that asked, and whether it may be stored for others. */
    public record Renewal(StoredResponse response, boolean storable) {}
}
