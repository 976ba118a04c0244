package io.nearcache.internal.http.storage;

import io.nearcache.internal.http.protocol.Answer;
import io.nearcache.internal.http.protocol.Body;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Where the content of responses goes, which is all that the two modes differ in. */
public interface BodyStore {

    /** Returns the size of the largest body that it takes. */
    long maxSize();

    /** Begins to take a body that is of use for this many milliseconds from now. */
    Recorder record(long retention, long now);

    /**
     * Writes a range of a body.
     *
     * @throws MissingPartException before it writes any byte that follows the gap
     */
    void copy(Body body, Answer.Range range, ByteSink out) throws IOException;

    /** Tells whether the start of a body is still there. */
    boolean exists(Body body);

    void remove(Body body);

    /** Takes one body. It is not thread-safe. */
    interface Recorder {

        /** Takes the next bytes, and tells whether it could. */
        boolean append(byte[] bytes, int offset, int length);

        /** Returns the complete body, or {@code null} if its end could not be stored. */
        @Nullable
        Body finish();

        /** Removes what it has taken. */
        void discard();
    }

    /** A part of a body has been evicted, replaced or damaged, or cannot be reached. */
    final class MissingPartException extends IOException {

        private static final long serialVersionUID = 1L;

        MissingPartException() {
            super("A part of a cached HTTP response is gone, so the connection is aborted. The response was replaced or"
                    + " invalidated meanwhile, the cluster is away, or the map of the parts is too small.");
        }
    }
}
