package io.nearcache.internal.coherence;

import io.nearcache.internal.concurrent.Deadline;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How long near copies may be served. A read of the log that reached its tail has shown every write acknowledged before
 * the read was sent, so the copies are good until that moment plus {@code max-staleness}. Times are clock readings.
 */
public final class Trust {

    private final long maxStalenessNanos;
    private final long serveStaleNanos;

    private volatile long servedUntil;
    private volatile long confirmedAt;
    private volatile boolean everConfirmed;

    Trust(Duration maxStaleness, Duration serveStale, long now) {
        this.maxStalenessNanos = Deadline.nanos(maxStaleness);
        this.serveStaleNanos = Deadline.nanos(serveStale);
        this.servedUntil = now;
    }

    /** Tells whether near copies may be served. It must be asked before a copy is looked up, not after. */
    public boolean allowsHits(long now) {
        return servedUntil - now > 0;
    }

    /** Tells whether near copies are within {@code max-staleness}, which {@code serve-stale} does not extend. */
    public boolean isFresh(long now) {
        return everConfirmed && now - confirmedAt < maxStalenessNanos;
    }

    public long maxStalenessNanos() {
        return maxStalenessNanos;
    }

    public @Nullable Duration confirmedAgo(long now) {
        return everConfirmed ? Duration.ofNanos(Math.max(0, now - confirmedAt)) : null;
    }

    synchronized void confirm(long sentAt) {
        if (!everConfirmed || sentAt - confirmedAt > 0) {
            confirmedAt = sentAt;
            everConfirmed = true;
            servedUntil = sentAt + maxStalenessNanos + serveStaleNanos;
        }
    }

    /** No write can have been missed in time that the clock has only skipped. */
    synchronized void skip(long nanos) {
        confirmedAt += everConfirmed ? nanos : 0;
        servedUntil += everConfirmed ? nanos : 0;
    }

    /** Ends the trust until the next confirmation. */
    synchronized void revoke(long now) {
        everConfirmed = false;
        servedUntil = now;
    }
}
