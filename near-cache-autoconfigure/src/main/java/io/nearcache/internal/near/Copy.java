package io.nearcache.internal.near;

import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * One near copy. It is its own wrapper, so that a hit on a shared object allocates nothing.
 *
 * <p>To keep it small, the low 16 bits of the deadline hold three flags and a checksum. The price is
 * that a copy may expire up to 66 microseconds early.
 */
class Copy implements Hit {

    private static final long PROVISIONAL = 1 << 15;
    private static final long ENCODED = 1 << 14;
    private static final long LOCAL = 1 << 13;
    private static final long CHECKSUM = LOCAL - 1;
    private static final long DEADLINE = ~(PROVISIONAL | ENCODED | LOCAL | CHECKSUM);

    private final @Nullable Object content;
    private final long facts;
    private final int weight;

    private volatile @Nullable Object key;

    Copy(Object key, @Nullable Object content, long facts, int weight) {
        this.key = key;
        this.content = content;
        this.weight = weight;
        this.facts = facts;
    }

    static long facts(long expiresAt, boolean provisional, boolean encoded, boolean local, int checksum) {
        return (expiresAt & DEADLINE)
                | (provisional ? PROVISIONAL : 0)
                | (encoded ? ENCODED : 0)
                | (local ? LOCAL : 0)
                | (checksum & CHECKSUM);
    }

    /** Returns the shared object or, if {@link #encoded()}, its bytes on or off the heap. */
    @Override
    public final @Nullable Object get() {
        return content;
    }

    /** Returns the key as its table holds it, or null once {@link Shortcuts} has retired it. */
    final @Nullable Object key() {
        return key;
    }

    final void loseKey() {
        key = null;
    }

    @Override
    public final @Nullable Guard guard() {
        return this instanceof Timed larger ? larger.guard : null;
    }

    static long expiresAt(long facts) {
        return facts & DEADLINE;
    }

    final long expiresAt() {
        return expiresAt(facts);
    }

    /** Returns the bytes of the heap budget that were booked for it and its key. */
    final int weight() {
        return weight;
    }

    final boolean provisional() {
        return (facts & PROVISIONAL) != 0;
    }

    final boolean encoded() {
        return (facts & ENCODED) != 0;
    }

    /** Tells whether no shared entry stands behind it. */
    final boolean local() {
        return (facts & LOCAL) != 0;
    }

    final boolean hasChecksum(int checksum) {
        return ((facts ^ checksum) & CHECKSUM) == 0;
    }

    /** A copy that knows when it was last used, and has room for a guard. */
    static class Timed extends Copy {

        /** Uses closer together than this count as one, so that cores do not fight over a hot copy. */
        private static final long GRAIN_NANOS = 10_000;

        private static final AtomicLongFieldUpdater<Timed> USED_AT =
                AtomicLongFieldUpdater.newUpdater(Timed.class, "usedAt");

        private final @Nullable Guard guard;
        private volatile long usedAt;

        Timed(Object key, @Nullable Object content, @Nullable Guard guard, long facts, int weight, long now) {
            super(key, content, facts, weight);
            this.guard = guard;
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
