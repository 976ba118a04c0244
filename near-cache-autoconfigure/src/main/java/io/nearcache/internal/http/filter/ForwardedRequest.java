package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.HttpDates;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The request that the application gets, with the headers that the cache hides or sets for its own purposes. */
final class ForwardedRequest extends HttpServletRequestWrapper {

    /** These are set for an error page, and where Spring MVC has turned an exception into a response or swallowed it. */
    private static final Set<String> ERROR_ATTRIBUTES = Set.of(
            RequestDispatcher.ERROR_EXCEPTION,
            RequestDispatcher.ERROR_STATUS_CODE,
            "org.springframework.web.servlet.DispatcherServlet.EXCEPTION");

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
        return isChanged(name) ? changes.first(name) : super.getHeader(name);
    }

    @Override
    public Enumeration<String> getHeaders(String name) {
        return isChanged(name) ? Collections.enumeration(changes.values(name)) : super.getHeaders(name);
    }

    @Override
    public void setAttribute(String name, @Nullable Object value) {
        if (value != null && ERROR_ATTRIBUTES.contains(name)) {
            exchange.failed(value instanceof Throwable failure ? failure : null);
        }
        super.setAttribute(name, value);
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
        exchange.working();
        AsyncContext context = super.startAsync(request, response);
        exchange.suspend(context);
        return context;
    }
}
