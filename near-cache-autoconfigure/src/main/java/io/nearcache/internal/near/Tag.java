package io.nearcache.internal.near;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What this instance knows of a tag, until it hears that the tag was evicted. All copies with the tag share one of these, so
 * ending it ends them all. It is made before its token is fetched, so that an evict in between is not lost.
 */
public final class Tag {

    /** How often any has ended. While this stays, a copy need not look at its own again. */
    private static final AtomicLong endings = new AtomicLong();

    private final String name;
    private volatile boolean ended;
    private volatile @Nullable Token token;

    /** The token that it had before its last evict, or zero. */
    private volatile long evictedToken;

    public Tag(String name) {
        this.name = name;
    }

    /** Returns the one that follows it once it has ended. */
    public Tag next() {
        Tag next = new Tag(name);
        next.evictedToken = evictedToken;
        return next;
    }

    /** Ends it because of a write, which takes its token away. */
    public void evict() {
        Token known = token;
        if (!ended) {
            evictedToken = known == null ? evictedToken : known.value;
            end();
        }
    }

    /** Tells whether a token is known to be gone. One that has survived, since its write was not made, is found by the next store. */
    public boolean hasLost(long value) {
        return token == null && value == evictedToken;
    }

    public String name() {
        return name;
    }

    public boolean hasEnded() {
        return ended;
    }

    public void end() {
        ended = true;
        endings.incrementAndGet();
    }

    static long endings() {
        return endings.get();
    }

    public @Nullable Token token() {
        return token;
    }

    /** Takes the token that the cluster has, and tells whether it is the first or the same. */
    public synchronized boolean adopt(Token found) {
        Token known = token;
        boolean same = known == null || known.value == found.value;
        if (same) {
            token = found;
        }
        return same;
    }

    /** The number that stands for a tag between two evicts, and the time since the epoch until which the cluster keeps it. */
    public record Token(long value, long expiresAt) {}
}
