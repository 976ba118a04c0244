package io.nearcache.internal.remote.entry;

import io.nearcache.internal.codec.Author;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What an entry's life depends on. Times are milliseconds since the epoch.
 *
 * @param own whether the expiry holds even for a reader whose cache is set to a shorter one
 * @param staleUntil until when the value may answer for an exception, or zero
 * @param claimedUntil until when somebody has the sole right to load its successor, or zero
 * @param tokens the token that each tag had, or {@code null} for an entry that knows nothing of tags
 */
public record Lifespan(
        long expiresAt,
        boolean own,
        long refreshAt,
        long staleUntil,
        long claimedUntil,
        @Nullable Map<String, Long> tokens,
        Author author,
        long writtenAt) {

    public static final long NEVER = RemoteMap.UNLIMITED;

    public static Lifespan until(long expiresAt) {
        return new Lifespan(expiresAt, false, NEVER, 0, 0, null, Author.UNKNOWN, 0);
    }

    Lifespan by(Author other, long time) {
        return new Lifespan(expiresAt, own, refreshAt, staleUntil, claimedUntil, tokens, other, time);
    }

    /** Tells whether there is nothing to it but an expiry and an author. */
    public boolean isPlain() {
        return refreshAt == NEVER && staleUntil == 0 && tokens == null;
    }

    /** Returns when the value is of no more use. */
    public long keptUntil() {
        return Math.max(expiresAt, staleUntil);
    }

    /** Returns when a caller should next try to refresh it. */
    public long dueAt() {
        return Math.max(refreshAt, claimedUntil);
    }

    public Lifespan withTokens(@Nullable Map<String, Long> others) {
        return new Lifespan(expiresAt, own, refreshAt, staleUntil, claimedUntil, others, author, writtenAt);
    }

    Lifespan cutTo(long limit) {
        return own || expiresAt <= limit ? this : endingAt(limit);
    }

    Lifespan endingAt(long time) {
        return new Lifespan(time, false, refreshAt, staleUntil, claimedUntil, tokens, author, writtenAt);
    }

    /** Returns it with an earlier end, at which its stale period begins. */
    Lifespan shortenedTo(long time) {
        long stale = staleUntil == 0 ? 0 : time + (staleUntil - expiresAt);
        return new Lifespan(time, false, refreshAt, stale, claimedUntil, tokens, author, writtenAt);
    }

    Lifespan claimed(long until) {
        return new Lifespan(expiresAt, own, refreshAt, staleUntil, until, tokens, author, writtenAt);
    }

    Lifespan released(long noRefreshBefore) {
        return new Lifespan(
                expiresAt, own, Math.max(refreshAt, noRefreshBefore), staleUntil, 0, tokens, author, writtenAt);
    }
}
