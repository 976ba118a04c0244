package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.HttpDates;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The request that the application gets, with the headers that the cache hides or sets for its own purposes. It reports what is read of the others. */
final class ForwardedRequest extends HttpServletRequestWrapper {

    private final Exchange exchange;
    private final Headers changes;

    /** A change with no value hides the header. */
    ForwardedRequest(HttpServletRequest request, Headers changes, Exchange exchange) {
        super(request);
        this.exchange = exchange;
        this.changes = changes;
    }

    private boolean isChanged(String name) {
        return changes.fields().stream().anyMatch(field -> field.is(name));
    }

    @Override
    public @Nullable String getHeader(String name) {
        if (isChanged(name)) {
            return changes.first(name);
        }
        exchange.negotiation().headerRead(name);
        return super.getHeader(name);
    }

    @Override
    public Enumeration<String> getHeaders(String name) {
        if (isChanged(name)) {
            return Collections.enumeration(changes.values(name));
        }
        exchange.negotiation().headerRead(name);
        return super.getHeaders(name);
    }

    @Override
    public int getIntHeader(String name) {
        exchange.negotiation().headerRead(name);
        return super.getIntHeader(name);
    }

    @Override
    public @Nullable String getContentType() {
        exchange.negotiation().headerRead(HttpHeaders.CONTENT_TYPE);
        return super.getContentType();
    }

    @Override
    public Locale getLocale() {
        exchange.negotiation().localeRead();
        return super.getLocale();
    }

    @Override
    public Enumeration<Locale> getLocales() {
        exchange.negotiation().localeRead();
        return super.getLocales();
    }

    @Override
    public @Nullable Object getAttribute(String name) {
        exchange.negotiation().attributeRead(name);
        return super.getAttribute(name);
    }

    @Override
    public long getDateHeader(String name) {
        if (!isChanged(name)) {
            return super.getDateHeader(name);
        }
        long date = HttpDates.parse(changes.values(name), System.currentTimeMillis());
        return date == HttpDates.NONE ? -1 : date;
    }

    @Override
    public Enumeration<String> getHeaderNames() {
        List<String> names = Collections.list(super.getHeaderNames());
        names.removeIf(this::isChanged);
        changes.fields().stream().map(Headers.Field::name).filter(changes::has).forEach(names::add);
        return Collections.enumeration(names);
    }

    @Override
    public AsyncContext startAsync() {
        // The container would hand out its own response, which the cache does not see.
        return startAsync(this, exchange.handedOver());
    }

    @Override
    public AsyncContext startAsync(ServletRequest request, ServletResponse response) {
        AsyncContext context = super.startAsync(request, response);
        exchange.suspend(context);
        return context;
    }
}
