package io.nearcache.internal.http.storage;

import io.nearcache.internal.http.protocol.Answer;
import io.nearcache.internal.http.protocol.Body;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.springframework.util.FastByteArrayOutputStream;

/** The bodies of the unified mode, which live and go with their entry. */
record WholeBodies(long maxSize) implements BodyStore {

    @Override
    public Recorder record(long retention, long now) {
        FastByteArrayOutputStream content = new FastByteArrayOutputStream();
        return new Recorder() {
            @Override
            public boolean append(byte[] bytes, int offset, int length) {
                try {
                    content.write(bytes, offset, length);
                    return true;
                } catch (IOException e) {
                    return false;
                }
            }

            @Override
            public Body finish() {
                return new Body.Whole(ByteBuffer.wrap(content.toByteArrayUnsafe()));
            }

            @Override
            public void discard() {
                content.reset();
            }
        };
    }

    @Override
    @SuppressWarnings("ByteBufferBackingArray") // The offset and the position are taken into account.
    public void copy(Body body, Answer.Range range, ByteSink out) throws IOException {
        if (!(body instanceof Body.Whole whole)) {
            throw new MissingPartException();
        }
        ByteBuffer bytes = whole.bytes();
        out.write(bytes.array(), bytes.arrayOffset() + bytes.position() + (int) range.start(), (int) range.length());
    }

    @Override
    public boolean exists(Body body) {
        return body instanceof Body.Whole;
    }

    @Override
    public void remove(Body body) {}
}
