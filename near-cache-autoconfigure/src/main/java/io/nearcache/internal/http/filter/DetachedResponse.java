package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.Headers.Field;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A response that goes nowhere, for a refresh that runs after the client has had its answer. */
final class DetachedResponse extends HttpServletResponseWrapper {

    private static final Pattern CHARSET = Pattern.compile(";\\s*charset=\"?([^\";\\s]+)\"?", Pattern.CASE_INSENSITIVE);

    private final String defaultEncoding;
    private Headers headers;
    private int status = SC_OK;
    private @Nullable String contentType;
    private @Nullable String encoding;

    /** Starts from the headers that the earlier filters have set, so it is made before the real response is written. */
    DetachedResponse(HttpServletResponse response) {
        super(response);
        this.headers = Headers.of(response);
        this.defaultEncoding = response.getCharacterEncoding();
    }

    @Override
    public int getStatus() {
        return status;
    }

    @Override
    public void setStatus(int status) {
        this.status = status;
    }

    @Override
    public void setHeader(String name, @Nullable String value) {
        headers = headers.with(Field.set(name, value));
    }

    @Override
    public void addHeader(String name, String value) {
        headers = headers.with(Field.add(name, value));
    }

    @Override
    public boolean containsHeader(String name) {
        return headers.has(name);
    }

    @Override
    public @Nullable String getHeader(String name) {
        return headers.first(name);
    }

    @Override
    public Collection<String> getHeaders(String name) {
        return headers.values(name);
    }

    @Override
    public Collection<String> getHeaderNames() {
        return headers.fields().stream().map(Field::name).filter(headers::has).toList();
    }

    @Override
    public @Nullable String getContentType() {
        return contentType == null || encoding == null ? contentType : contentType + ";charset=" + encoding;
    }

    @Override
    public void setContentType(@Nullable String type) {
        Matcher charset = CHARSET.matcher(Objects.requireNonNullElse(type, ""));
        if (charset.find()) {
            encoding = charset.group(1);
        }
        contentType = type == null ? null : charset.replaceFirst("");
    }

    @Override
    public String getCharacterEncoding() {
        return Objects.requireNonNullElse(encoding, defaultEncoding);
    }

    @Override
    public void setCharacterEncoding(@Nullable String encoding) {
        this.encoding = encoding;
    }

    @Override
    public boolean isCommitted() {
        return false;
    }

    @Override
    public void reset() {
        headers = Headers.NONE;
        status = SC_OK;
        contentType = null;
        encoding = null;
    }

    @Override
    public void resetBuffer() {}

    @Override
    public void setBufferSize(int size) {}

    @Override
    public void setContentLengthLong(long length) {}

    @Override
    public void setLocale(@Nullable Locale locale) {}

    @Override
    public void addCookie(Cookie cookie) {}

    @Override
    public void setTrailerFields(@Nullable Supplier<Map<String, String>> supplier) {}

    @Override
    public void sendError(int status) {}

    @Override
    public void sendError(int status, @Nullable String message) {}

    @Override
    public void sendRedirect(String location) {}

    @Override
    public void sendRedirect(String location, int status, boolean clearBuffer) {}

    @Override
    public ServletOutputStream getOutputStream() {
        return new ServletOutputStream() {
            @Override
            public void write(int b) {}

            @Override
            public void write(byte[] bytes, int offset, int length) {}

            @Override
            public boolean isReady() {
                return true;
            }

            @Override
            public void setWriteListener(WriteListener listener) {
                throw new IllegalStateException("A background refresh cannot be written without blocking");
            }
        };
    }
}
