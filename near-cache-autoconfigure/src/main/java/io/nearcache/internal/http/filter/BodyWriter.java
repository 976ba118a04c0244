package io.nearcache.internal.http.filter;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.UnsupportedEncodingException;
import java.io.Writer;

/** Encodes characters at once, so that the end or the reset of a response finds none waiting in an encoder. */
final class BodyWriter extends Writer {

    private final ByteArrayOutputStream encoded = new ByteArrayOutputStream();
    private final OutputStream body;
    private final Writer encoder;

    BodyWriter(OutputStream body, String encoding) throws UnsupportedEncodingException {
        this.body = body;
        this.encoder = new OutputStreamWriter(encoded, encoding);
    }

    @Override
    public void write(char[] chars, int offset, int length) throws IOException {
        encoder.write(chars, offset, length);
        encoder.flush();
        byte[] bytes = encoded.toByteArray();
        encoded.reset();
        body.write(bytes);
    }

    @Override
    public void flush() throws IOException {
        body.flush();
    }

    @Override
    public void close() throws IOException {
        body.close();
    }
}
