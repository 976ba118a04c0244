package io.nearcache.internal.http.filter;

import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.http.protocol.CacheStatus;
import io.nearcache.internal.http.protocol.UrlKeys;
import io.nearcache.internal.http.storage.ByteSink;
import io.nearcache.internal.http.storage.ResponseStore;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.springframework.http.HttpHeaders;

/** The exchange of an unsafe request, which invalidates its URL unless it fails: RFC 9111, section 4.4. */
final class Invalidation extends Exchange {

    private final ResponseStore store;
    private final HttpServletRequest request;
    private final HttpServletResponse target;
    private final Scopes.Call tenant;
    private final Set<String> keys = new HashSet<>();

    Invalidation(ResponseStore store, HttpServletRequest request, HttpServletResponse target) {
        super(request, target);
        this.store = store;
        this.request = request;
        this.target = target;
        this.tenant = store.scopes().ofCall();
    }

    /** Invalidates before the client can see the response, so that its next request finds nothing old. */
    @Override
    ByteSink commit(long length) {
        CacheStatus.METHOD.addTo(target);
        if (target.getStatus() < HttpServletResponse.SC_BAD_REQUEST) {
            keys.add(UrlKeys.of(request));
            for (String header : List.of(HttpHeaders.LOCATION, HttpHeaders.CONTENT_LOCATION)) {
                String reference = response().ownHeaders().first(header);
                String key = reference == null ? null : UrlKeys.ofReference(request, reference);
                if (key != null) {
                    keys.add(key);
                }
            }
        }
        invalidate();
        if (hasEnded()) {
            keys.clear();
        }
        return ByteSink.of(target);
    }

    /** Invalidates again if the application went on after the commit, since it may have made its change then. */
    @Override
    void complete() {
        invalidate();
    }

    @Override
    void working() {
        if (tenant.isElsewhere()) {
            tenant.begin();
        }
    }

    /** Where there are tenants, nothing is stored for a request with none. */
    private void invalidate() {
        Scopes scopes = store.scopes();
        for (String owner : tenant.tenants()) {
            if (!scopes.isOn() || Scopes.isName(owner)) {
                keys.forEach(key -> store.invalidate(scopes.keyOf(owner, key)));
            }
        }
    }

    @Override
    boolean recover(Exception failure) {
        complete();
        return false;
    }

    @Override
    void release() {}
}
