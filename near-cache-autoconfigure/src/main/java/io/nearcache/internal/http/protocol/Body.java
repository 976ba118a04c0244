package io.nearcache.internal.http.protocol;

import java.nio.ByteBuffer;
import java.util.UUID;

/** The content of a stored response. */
public sealed interface Body {

    long size();

    /** Content that is in the entry itself. Nobody changes the bytes or the position of its buffer. */
    record Whole(ByteBuffer bytes) implements Body {

        @Override
        public long size() {
            return bytes.remaining();
        }
    }

    /**
     * Content that is in entries of its own.
     *
     * @param version in the key of each part, so that parts of two responses never mix
     * @param usableUntil the latest time at which a download may begin, since parts cannot be renewed
     */
    record Parts(UUID version, long size, long usableUntil) implements Body {}
}
