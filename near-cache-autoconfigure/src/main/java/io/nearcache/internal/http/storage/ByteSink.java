package io.nearcache.internal.http.storage;

import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Takes the bytes of a body. */
public interface ByteSink {

    ByteSink NOWHERE = (bytes, offset, length) -> {};

    void write(byte[] bytes, int offset, int length) throws IOException;

    default void flush() throws IOException {}

    default void close() throws IOException {}

    /** Returns the body of a response, whose stream is not opened before it is needed. */
    static ByteSink of(HttpServletResponse response) {
        return new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                response.getOutputStream().write(bytes, offset, length);
            }

            @Override
            public void flush() throws IOException {
                response.getOutputStream().flush();
            }

            @Override
            public void close() throws IOException {
                response.getOutputStream().close();
            }
        };
    }
}
