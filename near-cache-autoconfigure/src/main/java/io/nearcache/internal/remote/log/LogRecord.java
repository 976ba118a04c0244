package io.nearcache.internal.remote.log;

import io.nearcache.internal.codec.Frames;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One item of the invalidation log.
 *
 * @param origin the random number of the instance that wrote it
 * @param serial its number there, which makes it unique
 * @param sentAtMicros the time since the epoch, to measure the lag by
 */
public record LogRecord(long origin, long serial, long sentAtMicros, List<Notice> notices) {

    private static final char FORMAT = 'L';
    private static final int VERSION = 1;
    /** The number before an instance's first. At a key from a lower one, release 0.2 may clear the whole cache. */
    static final long SERIAL_BASE = 1L << 56;

    public boolean isSameAs(LogRecord other) {
        return origin == other.origin && serial == other.serial;
    }

    public byte[] encode() {
        int size = 3 * Long.BYTES;
        for (Notice notice : notices) {
            size += NoticeFormat.sizeOf(notice);
        }
        ByteBuffer body = Frames.begin(FORMAT, VERSION, size)
                .putLong(origin)
                .putLong(serial)
                .putLong(sentAtMicros);
        notices.forEach(notice -> NoticeFormat.write(notice, body));
        return Frames.end(body);
    }

    /** Returns {@code null} for anything that is damaged, foreign or of another version. */
    public static @Nullable LogRecord decode(@Nullable Object stored) {
        ByteBuffer body = Frames.body(stored, FORMAT, VERSION);
        if (body == null) {
            return null;
        }
        try {
            List<Notice> notices = new ArrayList<>();
            LogRecord record = new LogRecord(body.getLong(), body.getLong(), body.getLong(), notices);
            while (body.hasRemaining()) {
                Notice notice = NoticeFormat.read(body);
                if (notice != null) {
                    notices.add(notice);
                }
            }
            return record;
        } catch (BufferUnderflowException e) {
            return null;
        }
    }
}
