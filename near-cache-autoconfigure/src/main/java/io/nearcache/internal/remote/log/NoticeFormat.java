package io.nearcache.internal.remote.log;

import io.nearcache.internal.codec.Frames;
import io.nearcache.internal.remote.log.Notice.AllCleared;
import io.nearcache.internal.remote.log.Notice.CacheCleared;
import io.nearcache.internal.remote.log.Notice.Confirmed;
import io.nearcache.internal.remote.log.Notice.Controlled;
import io.nearcache.internal.remote.log.Notice.Heartbeat;
import io.nearcache.internal.remote.log.Notice.Intended;
import io.nearcache.internal.remote.log.Notice.KeyWritten;
import io.nearcache.internal.remote.log.Notice.PatternsEvicted;
import io.nearcache.internal.remote.log.Notice.Present;
import io.nearcache.internal.remote.log.Notice.RollCall;
import io.nearcache.internal.remote.log.Notice.Written;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of notices. A record with an unknown first letter is unreadable. So all but three kinds travel as a key of the
 * cache with a reserved name, where an unknown one is passed over.
 */
public final class NoticeFormat {

    private static final String RESERVED = "\0n";
    private static final int WRAPPING = 1 + Frames.sizeOf(RESERVED) + Integer.BYTES + 1;

    private static final byte KEY = 'K';
    private static final byte CACHE = 'C';
    private static final byte ALL_CACHES = 'A';

    private static final byte PATTERNS = 'M';
    private static final byte PLANNED = 'I';
    private static final byte IMMINENT = 'W';
    private static final byte CONFIRMED = 'D';
    private static final byte HEARTBEAT = 'H';
    private static final byte ROLL_CALL = 'R';
    private static final byte PRESENT = 'P';
    private static final byte CONTROLLED = 'O';

    private NoticeFormat() {}

    public static int sizeOf(Notice notice) {
        if (notice instanceof KeyWritten written) {
            return 1 + Frames.sizeOf(written.cache()) + Integer.BYTES + written.key().length;
        } else if (notice instanceof CacheCleared cleared) {
            return 1 + Frames.sizeOf(cleared.cache());
        } else if (notice instanceof PatternsEvicted evicted) {
            return WRAPPING
                    + evicted.patterns().stream().mapToInt(Frames::sizeOf).sum()
                    + 1
                    + Frames.sizeOf(evicted.cache());
        } else if (notice instanceof Intended intended) {
            return WRAPPING + Long.BYTES + sizeOf(intended.write());
        } else if (notice instanceof Controlled controlled) {
            return WRAPPING + Frames.sizeOf(controlled.cache()) + Control.BYTES;
        }
        return notice instanceof AllCleared ? 1 : WRAPPING + (notice instanceof RollCall ? 1 : 2) * Long.BYTES;
    }

    static void write(Notice notice, ByteBuffer body) {
        if (notice instanceof KeyWritten written) {
            Frames.putText(body.put(KEY), written.cache())
                    .putInt(written.key().length)
                    .put(written.key());
        } else if (notice instanceof CacheCleared cleared) {
            Frames.putText(body.put(CACHE), cleared.cache());
        } else if (notice instanceof AllCleared) {
            body.put(ALL_CACHES);
        } else if (notice instanceof PatternsEvicted evicted) {
            // The patterns narrow the clear that follows them.
            Notice clear = new CacheCleared(evicted.cache());
            wrap(body, PATTERNS, sizeOf(notice) - sizeOf(clear));
            evicted.patterns().forEach(pattern -> Frames.putText(body, pattern));
            write(clear, body);
        } else if (notice instanceof Intended intended) {
            write(
                    intended.write(),
                    wrap(body, intended.imminent() ? IMMINENT : PLANNED, sizeOf(notice))
                            .putLong(intended.intent()));
        } else if (notice instanceof Confirmed confirmed) {
            wrap(body, CONFIRMED, sizeOf(notice)).putLong(confirmed.origin()).putLong(confirmed.intent());
        } else if (notice instanceof Heartbeat beat) {
            wrap(body, HEARTBEAT, sizeOf(notice)).putLong(beat.sentAt()).putLong(beat.trustMillis());
        } else if (notice instanceof RollCall call) {
            wrap(body, ROLL_CALL, sizeOf(notice)).putLong(call.number());
        } else if (notice instanceof Present present) {
            wrap(body, PRESENT, sizeOf(notice)).putLong(present.origin()).putLong(present.number());
        } else if (notice instanceof Controlled controlled) {
            controlled.control().write(Frames.putText(wrap(body, CONTROLLED, sizeOf(notice)), controlled.cache()));
        }
    }

    /**
     * Reads a notice, or passes over one of a later release.
     *
     * @throws BufferUnderflowException if the bytes are none
     */
    static @Nullable Notice read(ByteBuffer body) {
        return switch (body.get()) {
            case KEY -> {
                String cache = Frames.getText(body);
                byte[] key = new byte[Frames.getLength(body, 1)];
                body.get(key);
                yield cache.equals(RESERVED) ? unwrap(ByteBuffer.wrap(key), body) : new KeyWritten(cache, key);
            }
            case CACHE -> new CacheCleared(Frames.getText(body));
            case ALL_CACHES -> new AllCleared();
            default -> throw new BufferUnderflowException();
        };
    }

    private static ByteBuffer wrap(ByteBuffer body, byte kind, int size) {
        return Frames.putText(body.put(KEY), RESERVED)
                .putInt(size - WRAPPING + 1)
                .put(kind);
    }

    private static @Nullable Notice unwrap(ByteBuffer content, ByteBuffer following) {
        byte kind = content.get();
        return switch (kind) {
            case PATTERNS -> {
                List<String> patterns = new ArrayList<>();
                while (content.hasRemaining()) {
                    patterns.add(Frames.getText(content));
                }
                yield new PatternsEvicted(readWrite(following).cache(), patterns);
            }
            case PLANNED, IMMINENT -> new Intended(content.getLong(), kind == IMMINENT, readWrite(content));
            case CONFIRMED -> new Confirmed(content.getLong(), content.getLong());
            case HEARTBEAT -> new Heartbeat(content.getLong(), content.getLong());
            case ROLL_CALL -> new RollCall(content.getLong());
            case PRESENT -> new Present(content.getLong(), content.getLong());
            case CONTROLLED -> new Controlled(Frames.getText(content), Control.read(content));
            default -> null;
        };
    }

    private static Written readWrite(ByteBuffer body) {
        if (read(body) instanceof Written write) {
            return write;
        }
        throw new BufferUnderflowException();
    }
}
