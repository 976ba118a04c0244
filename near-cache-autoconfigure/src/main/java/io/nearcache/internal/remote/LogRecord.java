package io.nearcache.internal.remote;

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
    private static final byte KEY = 'K';
    private static final byte CACHE = 'C';
    private static final byte ALL_CACHES = 'A';

    public boolean isSameAs(LogRecord other) {
        return origin == other.origin && serial == other.serial;
    }

    byte[] encode() {
        int size = 3 * Long.BYTES;
        for (Notice notice : notices) {
            size += notice.size();
        }
        ByteBuffer body = Frames.begin(FORMAT, VERSION, size)
                .putLong(origin)
                .putLong(serial)
                .putLong(sentAtMicros);
        for (Notice notice : notices) {
            String cache = notice.cache();
            byte[] key = notice.key();
            body.put(cache == null ? ALL_CACHES : key == null ? CACHE : KEY);
            if (cache != null) {
                // Chars as they are, since an encoding would change a name that is not well-formed.
                body.putInt(cache.length());
                cache.chars().forEach(c -> body.putChar((char) c));
            }
            if (key != null) {
                body.putInt(key.length).put(key);
            }
        }
        return Frames.end(body);
    }

    /** Returns {@code null} for anything that is damaged, foreign or of another version. */
    static @Nullable LogRecord decode(@Nullable Object stored) {
        ByteBuffer body = Frames.body(stored, FORMAT, VERSION);
        if (body == null) {
            return null;
        }
        try {
            List<Notice> notices = new ArrayList<>();
            LogRecord record = new LogRecord(body.getLong(), body.getLong(), body.getLong(), notices);
            while (body.hasRemaining()) {
                switch (body.get()) {
                    case KEY -> notices.add(new Notice(readName(body), readKey(body)));
                    case CACHE -> notices.add(new Notice(readName(body), null));
                    case ALL_CACHES -> notices.add(Notice.ALL_CACHES);
                    default -> {
                        return null;
                    }
                }
            }
            return record;
        } catch (BufferUnderflowException e) {
            return null;
        }
    }

    private static String readName(ByteBuffer body) {
        char[] name = new char[readLength(body, Character.BYTES)];
        for (int i = 0; i < name.length; i++) {
            name[i] = body.getChar();
        }
        return new String(name);
    }

    private static byte[] readKey(ByteBuffer body) {
        byte[] key = new byte[readLength(body, 1)];
        body.get(key);
        return key;
    }

    private static int readLength(ByteBuffer body, int elementSize) {
        int length = body.getInt();
        if (length < 0 || length > body.remaining() / elementSize) {
            throw new BufferUnderflowException();
        }
        return length;
    }
}
