package io.nearcache.internal.remote;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** What a map holds for a key: a value or a lease, with its times. A token makes the bytes of each one unique. */
final class Envelope {

    private static final char FORMAT = 'E';
    private static final int VERSION = 1;
    private static final int HEADER_SIZE = 1 + 3 * Long.BYTES;

    final Kind kind;
    final long writtenAt;
    final long expiresAt;
    final byte[] payload;

    private Envelope(Kind kind, long writtenAt, long expiresAt, byte[] payload) {
        this.kind = kind;
        this.writtenAt = writtenAt;
        this.expiresAt = expiresAt;
        this.payload = payload;
    }

    static byte[] encode(Kind kind, long writtenAt, long expiresAt, long token, byte[] payload) {
        return Frames.end(Frames.begin(FORMAT, VERSION, HEADER_SIZE + payload.length)
                .put(kind.code)
                .putLong(writtenAt)
                .putLong(expiresAt)
                .putLong(token)
                .put(payload));
    }

    /** Returns {@code null} for anything that is damaged, foreign or of another version. */
    static @Nullable Envelope decode(@Nullable Object stored) {
        ByteBuffer body = Frames.body(stored, FORMAT, VERSION);
        if (body == null || body.remaining() < HEADER_SIZE) {
            return null;
        }
        Kind kind = Kind.of(body.get());
        long writtenAt = body.getLong();
        long expiresAt = body.getLong();
        body.position(body.position() + Long.BYTES);
        byte[] payload = new byte[body.remaining()];
        body.get(payload);
        return kind == null ? null : new Envelope(kind, writtenAt, expiresAt, payload);
    }

    enum Kind {
        /** A cached value. The payload of a cached null is empty. */
        VALUE('V'),
        /** A plain loader's lease, left by {@code putIfAbsent}. A retry of that call could revive it, so it is not shared. */
        PRIVATE_LEASE('P'),
        /** The lease of any number of plain loaders, left by {@code replace}. */
        SHARED_LEASE('S'),
        /** The lease of a {@code sync = true} loader, which others wait for. */
        EXCLUSIVE_LEASE('X'),
        /** The lease of a put, between its two calls. */
        WRITE_LEASE('W');

        private static final Kind[] ALL = values();

        private final byte code;

        Kind(char code) {
            this.code = (byte) code;
        }

        private static @Nullable Kind of(byte code) {
            for (Kind kind : ALL) {
                if (kind.code == code) {
                    return kind;
                }
            }
            return null;
        }
    }
}
