package io.nearcache.internal.coherence;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Notice;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/**
 * The other instances that have a strict cache, as their heartbeats show them. Each trusts its copies only for a while from its
 * last heartbeat, so a strict writer waits for its answer to a roll call, or else for that long.
 */
final class Holders {

    /** The longest sleep, after which a waiter looks at the clock again. */
    private static final long NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private final Clock clock;
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();

    // Guarded by the lock. Times are clock readings.
    private final Map<Long, Long> trustedUntil = new HashMap<>();
    private long strangersUntil;

    /** A call that nobody waits for any more goes with its writer. */
    private final Map<Long, Call> calls = Caffeine.newBuilder()
            .weakValues()
            .executor(Runnable::run)
            .<Long, Call>build()
            .asMap();

    Holders(Clock clock) {
        this.clock = clock;
        this.strangersUntil = clock.nanos();
    }

    /** Tells whether any is known. */
    boolean any() {
        lock.lock();
        try {
            forgetLapsed();
            return !trustedUntil.isEmpty();
        } finally {
            lock.unlock();
        }
    }

    void heard(long origin, Notice.Heartbeat beat) {
        long until = clock.nanos() + Deadline.nanos(Duration.ofMillis(beat.trustMillis()));
        update(() -> {
            forgetLapsed();
            trustedUntil.put(origin, until);
            if (beat.trustMillis() == 0) {
                calls.values().forEach(call -> call.awaited.remove(origin));
            }
        });
    }

    /** Notes that heartbeats may have been missed, so that unknown instances may trust their copies for this long. */
    void mayHaveStrangers(long nanos) {
        update(() -> strangersUntil = clock.nanos() + nanos);
    }

    Call newCall(long number) {
        Call call = new Call(number);
        calls.put(number, call);
        return call;
    }

    /** Our roll call has come back, so all heartbeats before it have been heard. */
    void readBack(Notice.RollCall own) {
        withCall(own.number(), call -> {
            call.readBack = true;
            call.awaited.putAll(trustedUntil);
        });
    }

    void answered(long origin, Notice.Present answer) {
        withCall(answer.number(), call -> call.awaited.remove(origin));
    }

    private void withCall(long number, Consumer<Call> action) {
        Call call = calls.get(number);
        if (call != null) {
            update(() -> action.accept(call));
        }
    }

    private void forgetLapsed() {
        long now = clock.nanos();
        trustedUntil.values().removeIf(until -> until - now <= 0);
    }

    private void update(Runnable change) {
        lock.lock();
        try {
            change.run();
            changed.signalAll();
        } finally {
            lock.unlock();
        }
    }

    /** One roll call of ours. */
    final class Call {

        private final long number;
        private final Map<Long, Long> awaited = new HashMap<>();
        private boolean readBack;

        private Call(long number) {
            this.number = number;
        }

        long number() {
            return number;
        }

        /** Returns once each holder has answered or lost its trust. The deadline is only for reading the call back. */
        boolean await(Deadline deadline) {
            boolean interrupted = false;
            lock.lock();
            try {
                while (!readBack || anyTrusts(clock.nanos())) {
                    if (!readBack && deadline.hasPassed()) {
                        throw new UnavailableException("the invalidation log could not be read in time");
                    }
                    try {
                        changed.awaitNanos(NAP_NANOS);
                    } catch (InterruptedException e) {
                        interrupted = true;
                    }
                }
                return true;
            } finally {
                lock.unlock();
                calls.remove(number);
                if (interrupted) {
                    Thread.currentThread().interrupt();
                }
            }
        }

        private boolean anyTrusts(long now) {
            return strangersUntil - now > 0 || awaited.values().stream().anyMatch(until -> until - now > 0);
        }
    }
}
