package io.nearcache.internal.remote.entry;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.entry.Envelope.Kind;
import io.nearcache.internal.remote.log.Control;
import io.nearcache.internal.remote.map.RemoteMap;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes the envelopes of one cache, and judges those that it finds, by its clock, its times and its version. */
final class Envelopes {

    /** Spring never says that a plain loader has given up, so its lease must outlast any method without renewal. */
    static final long PLAIN_LEASE_MILLIS = Duration.ofMinutes(30).toMillis();

    static final byte[] NO_PAYLOAD = {};

    private static final long MIN_REFRESH_PAUSE_MILLIS = 1000;
    private static final AtomicLong tokens = new AtomicLong(new SecureRandom().nextLong());

    private final Clock clock;
    private final String version;
    private final Supplier<Control> control;
    private final long leaseTimeMillis;
    private final long timeoutMillis;
    private final long timeToLiveMillis;

    Envelopes(
            Clock clock,
            NearCacheManagerSettings settings,
            NearCacheSettings cache,
            String version,
            Supplier<Control> control) {
        this.control = control;
        Duration timeToLive = cache.remoteTimeToLive();
        this.version = version;
        this.clock = clock;
        this.leaseTimeMillis = millis(settings.leaseTime());
        this.timeoutMillis = millis(settings.remoteTimeout());
        this.timeToLiveMillis = timeToLive.isZero() ? Lifespan.NEVER : millis(timeToLive);
    }

    static long newToken() {
        return tokens.incrementAndGet();
    }

    long now() {
        return clock.millis();
    }

    byte[] newValue(byte[] payload, Lifespan span, long token) {
        return Envelope.encode(Kind.VALUE, now(), span, token, payload);
    }

    byte[] newLease(Kind kind) {
        long now = now();
        return Envelope.encode(kind, now, now + leaseMillis(kind), newToken(), NO_PAYLOAD);
    }

    /** Returns a value that is also an exclusive lease, so that it stays readable during the load. */
    byte[] claimed(Envelope value) {
        return Envelope.encode(
                Kind.VALUE, value.writtenAt, value.span.claimed(now() + leaseTimeMillis), newToken(), value.payload);
    }

    /** Returns that value after a load that gave none. The next refresh waits as long as the first did, within limits. */
    byte[] released(Envelope claim) {
        long pause =
                Math.min(leaseTimeMillis, Math.max(MIN_REFRESH_PAUSE_MILLIS, claim.span.refreshAt() - claim.writtenAt));
        return Envelope.encode(
                Kind.VALUE, claim.writtenAt, claim.span.released(now() + pause), newToken(), claim.payload);
    }

    /** Returns an exclusive lease that lasts longer. Its token stays, by which those who wait know that it is the same load. */
    byte[] renewed(Envelope lease) {
        if (lease.kind == Kind.VALUE) {
            long until = Math.max(now() + leaseTimeMillis, lease.span.claimedUntil() + 1);
            return Envelope.encode(Kind.VALUE, lease.writtenAt, lease.span.claimed(until), lease.token, lease.payload);
        }
        long now = Math.max(now(), lease.writtenAt + 1);
        return Envelope.encode(lease.kind, now, now + leaseTimeMillis, lease.token, NO_PAYLOAD);
    }

    Lifespan spanOf(Envelope value) {
        Lifespan span = value.span.cutTo(
                timeToLiveMillis == Lifespan.NEVER ? Lifespan.NEVER : value.writtenAt + timeToLiveMillis);
        long limit = control.get().limit(value.writtenAt, span.expiresAt());
        return limit < span.expiresAt() ? span.shortenedTo(limit) : span;
    }

    boolean isLiveValue(@Nullable Envelope envelope) {
        return envelope != null
                && isValueOfThisVersion(envelope)
                && spanOf(envelope).expiresAt() > now();
    }

    /** Tells whether it is a value that is live, or may still answer for an exception. */
    boolean isKeptValue(@Nullable Envelope envelope) {
        return envelope != null
                && isValueOfThisVersion(envelope)
                && spanOf(envelope).keptUntil() > now();
    }

    boolean isValueOfThisVersion(Envelope envelope) {
        return envelope.kind == Kind.VALUE && envelope.span.author().suits(version);
    }

    long leaseMillis(Kind kind) {
        return switch (kind) {
            case EXCLUSIVE_LEASE -> leaseTimeMillis;
            case WRITE_LEASE -> timeoutMillis;
            default -> PLAIN_LEASE_MILLIS;
        };
    }

    /** Returns the server's lifetime. By the time that it is set, the key may hold a lease, which it must not cut short. */
    long serverMillis(Lifespan span) {
        return span.keptUntil() == Lifespan.NEVER
                ? RemoteMap.UNLIMITED
                : Math.max(span.keptUntil() - now(), leaseTimeMillis);
    }

    private static long millis(Duration time) {
        return Math.max(1, TimeUnit.NANOSECONDS.toMillis(Deadline.nanos(time)));
    }
}
