package io.nearcache.internal.remote.entry;

import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.Frames;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a map holds for a key: a value or a lease, with its times. A token makes the bytes of each one unique. Each is
 * written in the lowest version that can say it, so that release 0.2 reads what is put by hand.
 */
final class Envelope {

    private static final char FORMAT = 'E';
    private static final int PLAIN_VERSION = 1;
    private static final int FULL_VERSION = 2;
    private static final int AUTHORED_VERSION = 3;
    private static final int HEADER_SIZE = 1 + 3 * Long.BYTES;
    private static final int UNTAGGED = -1;

    /** Version 1 has no room for a flag, so a token that starts with "OWN" marks a lifetime of the entry's own. */
    private static final long OWN_MARK = 0x4F574EL << 40;

    /** Likewise, "ANY" marks a value that suits every version of the application. */
    private static final long ANY_MARK = 0x414E59L << 40;

    private static final long MARK_BITS = -1L << 40;

    final Kind kind;
    final long writtenAt;
    final long expiresAt;
    final long token;
    final Lifespan span;
    final byte[] payload;

    private Envelope(Kind kind, long token, Lifespan span, byte[] payload) {
        this.kind = kind;
        this.writtenAt = span.writtenAt();
        this.expiresAt = span.expiresAt();
        this.token = token;
        this.span = span;
        this.payload = payload;
    }

    static byte[] encode(Kind kind, long writtenAt, long expiresAt, long token, byte[] payload) {
        return encode(kind, writtenAt, Lifespan.until(expiresAt), token, payload);
    }

    static byte[] encode(Kind kind, long writtenAt, Lifespan span, long token, byte[] payload) {
        Author author = span.author();
        boolean plain = span.isPlain();
        boolean authored = isAuthored(span);
        int size = HEADER_SIZE
                + (authored ? Frames.sizeOf(author.version()) + Long.BYTES + 1 : 0)
                + (plain ? 0 : sizeOfRest(span));

        ByteBuffer body = Frames.begin(
                        FORMAT,
                        authored ? AUTHORED_VERSION : plain ? PLAIN_VERSION : FULL_VERSION,
                        size + payload.length)
                .put(kind.code)
                .putLong(writtenAt)
                .putLong(span.expiresAt())
                .putLong(marked(token, span));
        if (authored) {
            Frames.putText(body, author.version()).putLong(author.policy()).put((byte) (plain ? 0 : 1));
        }
        if (!plain) {
            Map<String, Long> tokens = span.tokens();
            body.putLong(span.refreshAt()).putLong(span.staleUntil()).putLong(span.claimedUntil());
            body.putInt(tokens == null ? UNTAGGED : tokens.size());
            if (tokens != null) {
                tokens.forEach((tag, number) -> Frames.putText(body, tag).putLong(number));
            }
        }
        return Frames.end(body.put(payload));
    }

    static long marked(long token, Lifespan span) {
        long mark = span.own() ? OWN_MARK : span.author().isKnown() && !isAuthored(span) ? ANY_MARK : 0;
        return mark == 0 ? token : mark | (token & ~MARK_BITS);
    }

    private static boolean isAuthored(Lifespan span) {
        return span.author().hasVersion() || (span.author().isKnown() && span.own());
    }

    /** Returns {@code null} for anything that is damaged, foreign or of a newer format. */
    static @Nullable Envelope decode(@Nullable Object stored) {
        for (int version = PLAIN_VERSION; version <= AUTHORED_VERSION; version++) {
            ByteBuffer body = Frames.body(stored, FORMAT, version);
            if (body != null) {
                return read(body, version);
            }
        }
        return null;
    }

    private static @Nullable Envelope read(ByteBuffer body, int version) {
        try {
            Kind kind = Kind.of(body.get());
            long writtenAt = body.getLong();
            long expiresAt = body.getLong();
            long token = body.getLong();
            boolean own = (token & MARK_BITS) == OWN_MARK;
            Author author = version == AUTHORED_VERSION
                    ? new Author(Frames.getText(body), body.getLong())
                    : (token & MARK_BITS) == ANY_MARK ? Author.ANY_VERSION : Author.UNKNOWN;
            boolean plain = version == AUTHORED_VERSION ? body.get() == 0 : version == PLAIN_VERSION;
            Lifespan span = plain
                    ? new Lifespan(expiresAt, own, Lifespan.NEVER, 0, 0, null, author, writtenAt)
                    : new Lifespan(
                            expiresAt,
                            own,
                            body.getLong(),
                            body.getLong(),
                            body.getLong(),
                            readTokens(body),
                            author,
                            writtenAt);
            byte[] payload = new byte[body.remaining()];
            body.get(payload);
            return kind == null ? null : new Envelope(kind, token, span, payload);
        } catch (BufferUnderflowException e) {
            return null;
        }
    }

    private static int sizeOfRest(Lifespan span) {
        Set<String> tags = span.tokens() == null ? Set.of() : span.tokens().keySet();
        return 3 * Long.BYTES
                + Integer.BYTES
                + tags.stream().mapToInt(tag -> Frames.sizeOf(tag) + Long.BYTES).sum();
    }

    private static @Nullable Map<String, Long> readTokens(ByteBuffer body) {
        int count = body.getInt();
        Map<String, Long> tokens = new LinkedHashMap<>();
        for (int i = 0; i < count; i++) {
            tokens.put(Frames.getText(body), body.getLong());
        }
        return count == UNTAGGED ? null : tokens;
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
