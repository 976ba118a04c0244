package io.nearcache.internal.http.filter;

import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.util.Enumeration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Reports what is read of the headers. One is ahead of all filters and one behind them, since a filter can add headers. */
final class WatchedRequest extends HttpServletRequestWrapper {

    private final HeaderReads reads;
    private final boolean behindCache;

    WatchedRequest(HttpServletRequest request, HeaderReads reads, boolean behindCache) {
        super(request);
        this.reads = reads;
        this.behindCache = behindCache;
    }

    @Override
    public @Nullable String getHeader(String name) {
        reads.read(name, behindCache);
        return super.getHeader(name);
    }

    @Override
    public Enumeration<String> getHeaders(String name) {
        reads.read(name, behindCache);
        return super.getHeaders(name);
    }

    @Override
    public int getIntHeader(String name) {
        reads.read(name, behindCache);
        return super.getIntHeader(name);
    }

    @Override
    public long getDateHeader(String name) {
        reads.read(name, behindCache);
        return super.getDateHeader(name);
    }

    @Override
    public Enumeration<String> getHeaderNames() {
        return reads.list(super::getHeaderNames, behindCache && !Handlers.isSpringsCopy(reads.received()));
    }

    @Override
    public @Nullable String getContentType() {
        reads.read(HttpHeaders.CONTENT_TYPE, behindCache);
        return super.getContentType();
    }

    @Override
    public Cookie @Nullable [] getCookies() {
        reads.read(HttpHeaders.COOKIE, behindCache);
        return super.getCookies();
    }

    @Override
    public Locale getLocale() {
        reads.readLocale(behindCache);
        return super.getLocale();
    }

    @Override
    public Enumeration<Locale> getLocales() {
        reads.read(HttpHeaders.ACCEPT_LANGUAGE, behindCache);
        return super.getLocales();
    }
}
