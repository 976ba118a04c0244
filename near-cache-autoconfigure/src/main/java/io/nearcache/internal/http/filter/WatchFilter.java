package io.nearcache.internal.http.filter;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;

/** The first filter. It sees the headers that the other filters read, and which request a thread is serving. */
public final class WatchFilter implements Filter {

    private final SecurityChecks checks;

    public WatchFilter(SecurityChecks checks) {
        this.checks = checks;
    }

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        ServletRequest outer = checks.serve(request);
        try {
            chain.doFilter(watched(request), response);
        } finally {
            checks.serve(outer);
        }
    }

    /** Watches every path, since a filter may rewrite it to one that the cache covers. */
    private static ServletRequest watched(ServletRequest request) {
        if (request.getDispatcherType() == DispatcherType.REQUEST
                && request instanceof HttpServletRequest http
                && (http.getMethod().equals("GET") || http.getMethod().equals("HEAD"))) {
            return new WatchedRequest(http, new HeaderReads(http), false);
        }
        HeaderReads reads = HeaderReads.of(request);
        if (reads != null && request.getDispatcherType() == DispatcherType.ASYNC) {
            reads.enterFilters();
        }
        return request;
    }
}
