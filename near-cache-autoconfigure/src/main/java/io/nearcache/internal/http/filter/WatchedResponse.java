package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.Headers.Field;
import io.nearcache.internal.http.protocol.HttpDates;
import io.nearcache.internal.http.protocol.StoragePolicy;
import io.nearcache.internal.security.AccessRefusals;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UnsupportedEncodingException;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.function.SingletonSupplier;

/**
 * The response that the application gets. Its head goes straight to the container, and is noted on the way, so that the
 * headers set inside the filter are known from those of other filters. Its body goes through a {@link HeldBody}.
 */
final class WatchedResponse extends HttpServletResponseWrapper {

    private final Exchange exchange;
    private final HeldBody body;
    private Headers headers = Headers.NONE;
    private @Nullable Supplier<Map<String, String>> trailers;
    private @Nullable PrintWriter writer;
    private @Nullable String writerEncoding;
    private boolean streamInUse;

    WatchedResponse(HttpServletResponse response, Exchange exchange) {
        super(response);
        this.exchange = exchange;
        this.body = new HeldBody(response, exchange);
    }

    HeldBody body() {
        return body;
    }

    /** Returns the headers that were set inside the filter. */
    Headers ownHeaders() {
        String type = getContentType();
        return type == null ? headers : headers.with(Field.set(HttpHeaders.CONTENT_TYPE, type));
    }

    Map<String, String> trailers() {
        Map<String, String> fields = trailers == null ? null : trailers.get();
        return fields == null ? Map.of() : fields;
    }

    @Override
    public void setStatus(int status) {
        if (AccessRefusals.isRefusal(status)) {
            exchange.refuse();
        }
        if (!isCommitted()) {
            super.setStatus(status);
        } else if (status >= SC_BAD_REQUEST) {
            exchange.spoil();
        }
    }

    @Override
    public void setHeader(@Nullable String name, @Nullable String value) {
        if (name != null && note(Field.set(name, value))) {
            super.setHeader(name, value);
        }
    }

    @Override
    public void addHeader(@Nullable String name, @Nullable String value) {
        if (name != null && value != null && note(Field.add(name, value))) {
            super.addHeader(name, value);
        }
    }

    @Override
    public void setIntHeader(String name, int value) {
        setHeader(name, Integer.toString(value));
    }

    @Override
    public void addIntHeader(String name, int value) {
        addHeader(name, Integer.toString(value));
    }

    @Override
    public void setDateHeader(String name, long date) {
        setHeader(name, HttpDates.format(date));
    }

    @Override
    public void addDateHeader(String name, long date) {
        addHeader(name, HttpDates.format(date));
    }

    /** Tells whether the field is yet to be passed on. */
    private boolean note(Field field) {
        exchange.working();
        String value = field.values().isEmpty() ? null : field.values().get(0);
        if (isCommitted()) {
            if (StoragePolicy.isPersonal(Headers.NONE.with(field))) {
                exchange.spoil();
            }
            return false;
        }
        if (field.is(HttpHeaders.CONTENT_TYPE)) {
            setContentType(value);
            return false;
        }
        if (field.is(HttpHeaders.CONTENT_LENGTH)) {
            body.declareLength(value != null && value.matches("\\d{1,18}") ? Long.parseLong(value) : -1);
        } else {
            headers = headers.with(field);
        }
        return true;
    }

    @Override
    public void addCookie(Cookie cookie) {
        exchange.spoil();
        super.addCookie(cookie);
    }

    @Override
    public void setContentLength(int length) {
        setContentLengthLong(length);
    }

    @Override
    public void setContentLengthLong(long length) {
        if (!isCommitted()) {
            body.declareLength(length);
            super.setContentLengthLong(length);
        }
    }

    @Override
    public void setContentType(@Nullable String type) {
        changeType(() -> super.setContentType(type));
        if (StoragePolicy.isStream(type)) {
            exchange.spoil();
        }
    }

    @Override
    public void setCharacterEncoding(@Nullable String encoding) {
        changeType(() -> super.setCharacterEncoding(encoding));
    }

    @Override
    public void setCharacterEncoding(@Nullable Charset encoding) {
        setCharacterEncoding(encoding == null ? null : encoding.name());
    }

    @Override
    public void setLocale(@Nullable Locale locale) {
        changeType(() -> {
            super.setLocale(locale);
            // Tomcat writes this header only at its commit.
            headers = headers.with(
                    Field.set(HttpHeaders.CONTENT_LANGUAGE, locale == null ? null : locale.toLanguageTag()));
        });
    }

    /** The container does not know that a writer is in use, whose encoding can no longer change. */
    private void changeType(Runnable change) {
        if (!isCommitted()) {
            change.run();
            if (writerEncoding != null) {
                super.setCharacterEncoding(writerEncoding);
            }
        }
    }

    @Override
    public void setTrailerFields(@Nullable Supplier<Map<String, String>> supplier) {
        Assert.state(!isCommitted(), "The response is already committed");
        Supplier<Map<String, String>> once = supplier == null ? null : SingletonSupplier.of(supplier);
        super.setTrailerFields(once);
        trailers = once;
    }

    @Override
    public ServletOutputStream getOutputStream() {
        exchange.working();
        Assert.state(writer == null, "getWriter() has already been called for this response");
        streamInUse = true;
        return body;
    }

    @Override
    public PrintWriter getWriter() throws UnsupportedEncodingException {
        exchange.working();
        Assert.state(!streamInUse, "getOutputStream() has already been called for this response");
        if (writer == null) {
            String encoding = getCharacterEncoding();
            writer = new PrintWriter(new BodyWriter(body, encoding));
            setCharacterEncoding(encoding);
            writerEncoding = encoding;
        }
        return writer;
    }

    @Override
    public boolean isCommitted() {
        return body.isCommitted() || super.isCommitted();
    }

    @Override
    public void flushBuffer() throws IOException {
        body.flush();
    }

    @Override
    public void resetBuffer() {
        body.reset();
        super.resetBuffer();
    }

    /** Jetty drops what was written before a forward from its own response only. */
    void resetForForward() {
        if (!body.isCommitted()) {
            body.reset();
            writer = null;
            writerEncoding = null;
            streamInUse = false;
        }
    }

    @Override
    public void reset() {
        body.reset();
        body.declareLength(-1);
        super.reset();
        headers = Headers.NONE;
        trailers = null;
        writer = null;
        writerEncoding = null;
        streamInUse = false;
    }

    @Override
    public void sendError(int status) throws IOException {
        if (leaveToContainer(status)) {
            super.sendError(status);
        }
    }

    @Override
    public void sendError(int status, @Nullable String message) throws IOException {
        if (leaveToContainer(status)) {
            super.sendError(status, message);
        }
    }

    @Override
    public void sendRedirect(String location) throws IOException {
        // Other filters may wrap only this form.
        if (redirect(location, SC_FOUND)) {
            super.sendRedirect(location);
        }
    }

    @Override
    public void sendRedirect(String location, int status) throws IOException {
        sendRedirect(location, status, true);
    }

    @Override
    public void sendRedirect(String location, boolean clearBuffer) throws IOException {
        sendRedirect(location, SC_FOUND, clearBuffer);
    }

    @Override
    public void sendRedirect(String location, int status, boolean clearBuffer) throws IOException {
        if (!clearBuffer && !isCommitted()) {
            exchange.spoil();
            setStatus(status);
            setHeader(HttpHeaders.LOCATION, location);
            body.close();
        } else if (redirect(location, status)) {
            super.sendRedirect(location, status, clearBuffer);
        }
    }

    private boolean redirect(String location, int status) {
        headers = headers.with(Field.set(HttpHeaders.LOCATION, location));
        return leaveToContainer(status);
    }

    private boolean leaveToContainer(int status) {
        if (status < SC_OK) {
            // Tomcat sends early hints this way, and the response is still to come.
            return true;
        }
        if (status != SC_NOT_MODIFIED) {
            exchange.spoil();
        }
        setStatus(status);
        return body.leaveToContainer();
    }
}
