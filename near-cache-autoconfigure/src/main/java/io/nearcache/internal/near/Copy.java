package io.nearcache.internal.near;

import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/**
 * One near copy. It is its own wrapper, so that a hit on a shared object allocates nothing.
 *
 * <p>It fits in 24 bytes because the low 16 bits of the deadline hold two flags and a checksum instead. The price is
 * that a copy may expire up to 66 microseconds early.
 */
class Copy implements ValueWrapper {

    private static final long PROVISIONAL = 1 << 15;
    private static final long ENCODED = 1 << 14;
    private static final long CHECKSUM = ENCODED - 1;
    private static final long DEADLINE = ~(PROVISIONAL | ENCODED | CHECKSUM);

    private final @Nullable Object content;
    private final long facts;

    Copy(@Nullable Object content, long facts) {
        this.content = content;
        this.facts = facts;
    }

    static long facts(long expiresAt, boolean provisional, boolean encoded, int checksum) {
        return (expiresAt & DEADLINE)
                | (provisional ? PROVISIONAL : 0)
                | (encoded ? ENCODED : 0)
                | (checksum & CHECKSUM);
    }

    /** Returns the shared object or, if {@link #encoded()}, its bytes on or off the heap. */
    @Override
    public final @Nullable Object get() {
        return content;
    }

    static long expiresAt(long facts) {
        return facts & DEADLINE;
    }

    final long expiresAt() {
        return expiresAt(facts);
    }

    final boolean provisional() {
        return (facts & PROVISIONAL) != 0;
    }

    final boolean encoded() {
        return (facts & ENCODED) != 0;
    }

    final boolean hasChecksum(int checksum) {
        return ((facts ^ checksum) & CHECKSUM) == 0;
    }

    /** A copy that knows when it was last used. */
    static class Timed extends Copy {

        /** Uses closer together than this count as one, so that cores do not fight over a hot copy. */
        private static final long GRAIN_NANOS = 10_000;

        private static final AtomicLongFieldUpdater<Timed> USED_AT =
                AtomicLongFieldUpdater.newUpdater(Timed.class, "usedAt");

        private volatile long usedAt;

        Timed(@Nullable Object content, long facts, long now) {
            super(content, facts);
            this.usedAt = now;
        }

        final long usedAt() {
            return usedAt;
        }

        final void touch(long now) {
            if (now - usedAt >= GRAIN_NANOS) {
                USED_AT.lazySet(this, now);
            }
        }
    }
}
