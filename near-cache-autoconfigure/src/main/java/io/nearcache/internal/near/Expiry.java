package io.nearcache.internal.near;

import java.time.Duration;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the copies of one store expire, and finds those that have. It keeps only the earliest deadline, as a timer
 * queue would cost heap for every copy, and scans the table once that has passed.
 */
final class Expiry {

    private static final long NONE_DUE = Long.MIN_VALUE;

    /** A large table rests between scans, but not so long that an expired copy stays for five seconds. */
    private static final long REST_NANOS_PER_COPY = 10_000;

    private static final long LONGEST_REST_NANOS = TimeUnit.SECONDS.toNanos(3);

    private final long maxIdle;
    private final AtomicLong earliest = new AtomicLong(NONE_DUE);
    private volatile long scannedAt;
    private volatile long rest;

    Expiry(Duration maxIdle) {
        this.maxIdle = maxIdle.toNanos();
    }

    /** Tells whether copies must be {@link Copy.Timed}. */
    boolean watchesIdleness() {
        return maxIdle != 0;
    }

    boolean isLive(Copy copy, long now) {
        return now - deadline(copy) < 0;
    }

    void recordUse(Copy copy, long now) {
        if (watchesIdleness()) {
            ((Copy.Timed) copy).touch(now);
        }
    }

    /** Has a new copy swept when its time comes. It must be in the table by now. */
    void schedule(long facts, long now) {
        expect(Copy.expiresAt(facts));
        if (watchesIdleness()) {
            expect(now + maxIdle);
        }
    }

    /** Hands over the expired copies, if any may be due. */
    void sweep(Supplier<@Nullable Table> current, long now, BiConsumer<Object, Copy> expired) {
        long due = earliest.get();
        if (due == NONE_DUE || now - due < 0 || (rest > 0 && now - scannedAt < rest)) {
            return;
        }
        earliest.set(NONE_DUE);
        // Read only now: a clear and an install may have replaced the table, and that deadline was just forgotten.
        Table table = current.get();
        if (table == null) {
            return;
        }
        for (Iterator<? extends Map.Entry<Object, ? extends Copy>> all = table.iterator(); all.hasNext(); ) {
            Map.Entry<Object, ? extends Copy> entry = all.next();
            if (isLive(entry.getValue(), now)) {
                expect(deadline(entry.getValue()));
            } else {
                expired.accept(entry.getKey(), entry.getValue());
            }
        }
        scannedAt = now;
        rest = Math.min(LONGEST_REST_NANOS, table.size() * REST_NANOS_PER_COPY);
    }

    private long deadline(Copy copy) {
        long expiresAt = copy.expiresAt();
        if (!watchesIdleness()) {
            return expiresAt;
        }
        long idleAt = ((Copy.Timed) copy).usedAt() + maxIdle;
        return idleAt - expiresAt < 0 ? idleAt : expiresAt;
    }

    private void expect(long deadline) {
        long due = deadline == NONE_DUE ? deadline - 1 : deadline;
        long known = earliest.get();
        while ((known == NONE_DUE || due - known < 0) && !earliest.compareAndSet(known, due)) {
            known = earliest.get();
        }
    }
}
