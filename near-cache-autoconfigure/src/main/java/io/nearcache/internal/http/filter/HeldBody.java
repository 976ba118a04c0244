package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.storage.ByteSink;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;
import org.springframework.util.Assert;

/**
 * The body that the application writes. Like a container it holds the first bytes back, so there is one moment, the commit,
 * at which the head is final and nothing has been sent. From then on every write and flush passes straight on.
 */
final class HeldBody extends ServletOutputStream {

    private final HttpServletResponse target;
    private final Exchange exchange;
    private final ByteArrayOutputStream held = new ByteArrayOutputStream(0);
    private @Nullable ByteSink sink;
    private long declaredLength = -1;
    private long written;
    private boolean holding = true;
    private boolean nonBlocking;
    private boolean closed;
    private boolean abandoned;

    HeldBody(HttpServletResponse target, Exchange exchange) {
        this.target = target;
        this.exchange = exchange;
    }

    boolean isCommitted() {
        return sink != null && !abandoned;
    }

    void declareLength(long length) {
        declaredLength = length;
    }

    /** Tells whether it is as long as was declared. */
    boolean isComplete() {
        return declaredLength < 0 || declaredLength == written;
    }

    /** Commits at the next write, for a body whose end may not come through the filter. */
    void stopHolding() throws IOException {
        holding = false;
        if (held.size() > 0) {
            commit(false);
        }
    }

    void reset() {
        Assert.state(!isCommitted(), "The response is already committed");
        held.reset();
        written = 0;
    }

    /** Ends a body that the container will write in its own way, and tells whether it is to do so. */
    boolean leaveToContainer() {
        reset();
        closed = true;
        if (abandoned) {
            return true;
        }
        ByteSink chosen = exchange.commit(-1);
        sink = ByteSink.NOWHERE;
        return chosen != ByteSink.NOWHERE;
    }

    /**
     * Passes on what is held, with no commit, so that the container can treat a failure as it always does. So can the other
     * filters, which in an asynchronous dispatch answer through this body.
     */
    void abandon() throws IOException {
        if (sink == ByteSink.NOWHERE) {
            held.reset();
            closed = false;
        } else if (sink != null) {
            return;
        }
        abandoned = true;
        open(ByteSink.of(target));
    }

    ByteSink commit(boolean ended) throws IOException {
        return sink != null ? sink : open(exchange.commit(declaredLength < 0 && ended ? written : declaredLength));
    }

    private ByteSink open(ByteSink chosen) throws IOException {
        sink = chosen;
        if (held.size() > 0) {
            chosen.write(held.toByteArray(), 0, held.size());
        }
        return chosen;
    }

    @Override
    public void write(int b) throws IOException {
        write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        if (closed || length == 0) {
            return;
        }
        written += length;
        // Tomcat holds a buffer of characters and one of bytes, and no response may commit earlier than it would there.
        if (sink == null && holding && written <= 2L * target.getBufferSize() && written != declaredLength) {
            held.write(bytes, offset, length);
        } else {
            commit(false).write(bytes, offset, length);
        }
    }

    @Override
    public void flush() throws IOException {
        if (!closed) {
            commit(false).flush();
        }
    }

    @Override
    public void close() throws IOException {
        if (!closed) {
            closed = true;
            commit(true).close();
        }
    }

    @Override
    public boolean isReady() {
        try {
            return !nonBlocking || target.getOutputStream().isReady();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void setWriteListener(WriteListener listener) {
        nonBlocking = true;
        exchange.spoil();
        try {
            target.getOutputStream().setWriteListener(listener);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
