package io.nearcache.jcache.internal;

import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.AtomicPath;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Turns the answers of a cache's expiry policy into times. A policy that throws counts as having no answer, as JCache asks. */
final class Expiries {

    /** The time of an entry whose expiry stays as it is. */
    static final long UNCHANGED = Long.MIN_VALUE;

    private static final Log logger = LogFactory.getLog(Expiries.class);

    private final ExpiryPolicy policy;
    private final AtomicBoolean warned = new AtomicBoolean();

    Expiries(ExpiryPolicy policy) {
        this.policy = policy;
    }

    /** Tells whether the policy is known never to answer for an access. */
    boolean ignoresAccess() {
        return policy instanceof EternalExpiryPolicy
                || policy instanceof CreatedExpiryPolicy
                || policy instanceof ModifiedExpiryPolicy;
    }

    long afterCreation(long now) {
        return ask(policy::getExpiryForCreation, now, AtomicPath.NEVER);
    }

    long afterUpdate(long now, long present) {
        return ask(policy::getExpiryForUpdate, now, present);
    }

    long afterAccess(long now) {
        return ask(policy::getExpiryForAccess, now, UNCHANGED);
    }

    private long ask(Supplier<@Nullable Duration> question, long now, long otherwise) {
        Duration duration;
        try {
            duration = question.get();
        } catch (RuntimeException e) {
            if (!warned.getAndSet(true)) {
                logger.warn("An expiry policy failed, which counts as no answer. Further failures are not logged", e);
            }
            return otherwise;
        }
        if (duration == null) {
            return otherwise;
        }
        long millis =
                duration.isEternal() ? AtomicPath.NEVER : duration.getTimeUnit().toMillis(duration.getDurationAmount());
        return millis > Deadline.FOREVER.toMillis() ? AtomicPath.NEVER : now + millis;
    }
}
