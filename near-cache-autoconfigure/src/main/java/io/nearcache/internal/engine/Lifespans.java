package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.log.Control;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Works out how long an entry lives, from what its caller asks for and the settings of its cache. */
public final class Lifespans {

    private final NearCacheSettings settings;
    private final Clock clock;
    private final long defaultMillis;
    private final String version;
    private final Supplier<Control> control;

    public Lifespans(NearCacheSettings settings, String version, Clock clock, Supplier<Control> control) {
        this.control = control;
        this.settings = settings;
        this.clock = clock;
        this.version = version;
        this.defaultMillis =
                settings.remoteTimeToLive().isZero() ? Lifespan.NEVER : millis(settings.remoteTimeToLive());
    }

    /** Returns the terms of a lifetime that may only be shorter than the cache's. */
    Terms atMost(Duration lifetime) {
        return lifetime.compareTo(Deadline.FOREVER) >= 0 || millis(lifetime) >= defaultMillis
                ? Terms.DEFAULT
                : Terms.lasting(Duration.ofMillis(Math.max(1, millis(lifetime))));
    }

    /**
     * Returns the span of a value, or {@code null} if it is not to be cached.
     *
     * @param age how long ago the terms were stated. A lifetime of the entry's own counts from then
     * @param notAfter when something that it was built from expires
     */
    @Nullable
    Lifespan of(boolean isNull, Terms terms, Duration age, long notAfter) {
        Duration own = terms.lifetime();
        Duration ofNull = isNull ? settings.nullTimeToLive() : null;
        long life = own == null ? defaultMillis : millis(own) - age.toMillis();
        life = ofNull == null ? life : own == null ? millis(ofNull) : Math.min(life, millis(ofNull));
        long now = clock.millis();
        life = notAfter == Lifespan.NEVER ? life : Math.min(life, notAfter - now);
        life = control.get().limit(0, life);
        if (life <= 0) {
            return null;
        }
        if (life != Lifespan.NEVER && settings.timeToLiveJitter() > 0) {
            life -= (long) (life * ThreadLocalRandom.current().nextDouble(settings.timeToLiveJitter()));
        }
        long refresh = millis(Objects.requireNonNullElse(terms.refreshAfter(), settings.refreshAfter()));
        long stale = millis(Objects.requireNonNullElse(terms.staleIfError(), settings.staleIfError()));
        return new Lifespan(
                life == Lifespan.NEVER ? life : now + life,
                life > defaultMillis,
                refresh == 0 || refresh >= life ? Lifespan.NEVER : now + refresh,
                stale == 0 || life == Lifespan.NEVER ? 0 : now + life + stale,
                0,
                null,
                terms.policy() == Author.BY_HAND ? Author.ANY_VERSION : new Author(version, terms.policy()),
                now);
    }

    boolean isOver(Lifespan span) {
        return span.expiresAt() <= clock.millis();
    }

    private static long millis(Duration time) {
        return time.isNegative() || time.isZero()
                ? 0
                : Math.max(1, TimeUnit.NANOSECONDS.toMillis(Deadline.nanos(time)));
    }
}
