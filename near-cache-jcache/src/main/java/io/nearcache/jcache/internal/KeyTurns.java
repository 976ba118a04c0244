package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.AtomicPath;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** Lets the threads of this instance, and on request those of all instances, take turns at an entry. A turn is reentrant. */
final class KeyTurns {

    private static final long FIRST_PAUSE_NANOS = 200_000;
    private static final long LONGEST_PAUSE_NANOS = 10_000_000;

    private final AtomicPath path;
    private final Duration patience;
    private final Map<Key, Turn> turns = new ConcurrentHashMap<>();

    KeyTurns(AtomicPath path, Duration patience) {
        this.path = path;
        this.patience = patience;
    }

    Deadline deadline() {
        return Deadline.in(patience);
    }

    /** Runs an action while this thread alone on the instance, or in the cluster, has its turn at an entry. */
    <R extends @Nullable Object> R take(Key entry, boolean inCluster, Supplier<R> action) {
        Deadline deadline = deadline();
        Turn turn = join(entry);
        try {
            awaitThreads(turn.lock, deadline);
            try {
                return inCluster && !turn.heldInCluster ? takeInCluster(entry, turn, deadline, action) : action.get();
            } finally {
                turn.lock.unlock();
            }
        } finally {
            turns.computeIfPresent(entry, (key, present) -> --present.users == 0 ? null : present);
        }
    }

    /** Runs an action with the turns of many entries in the cluster. One order for all prevents a deadlock. */
    void takeAll(Collection<Key> entries, Runnable action) {
        takeEach(
                entries.stream()
                        .sorted(Comparator.comparing(Key::bytes, Arrays::compare))
                        .iterator(),
                action);
    }

    CacheException tooBusy() {
        return new CacheException("Others kept an entry busy for longer than nearcache.max-load-wait, which is "
                + patience.toMillis() + " ms. Nothing was changed");
    }

    private boolean takeEach(Iterator<Key> entries, Runnable action) {
        if (entries.hasNext()) {
            return take(entries.next(), true, () -> takeEach(entries, action));
        }
        action.run();
        return true;
    }

    private Turn join(Key entry) {
        return turns.compute(entry, (key, present) -> {
            Turn turn = present != null ? present : new Turn();
            turn.users++;
            return turn;
        });
    }

    /** A removal must also get through on a thread that the application has interrupted. */
    private void awaitThreads(ReentrantLock lock, Deadline deadline) {
        boolean interrupted = Thread.interrupted();
        try {
            if (!lock.tryLock(deadline.remainingNanos(), TimeUnit.NANOSECONDS)) {
                throw tooBusy();
            }
        } catch (InterruptedException e) {
            interrupted = true;
            throw interruption();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private <R extends @Nullable Object> R takeInCluster(Key entry, Turn turn, Deadline deadline, Supplier<R> action) {
        Runnable unlock = awaitInstances(entry, deadline);
        turn.heldInCluster = true;
        try {
            return action.get();
        } finally {
            turn.heldInCluster = false;
            unlock.run();
        }
    }

    private Runnable awaitInstances(Key entry, Deadline deadline) {
        for (long pause = FIRST_PAUSE_NANOS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_NANOS)) {
            Runnable unlock = path.tryLock(entry);
            if (unlock != null) {
                return unlock;
            }
            if (deadline.hasPassed()) {
                throw tooBusy();
            }
            if (Thread.currentThread().isInterrupted()) {
                throw interruption();
            }
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(pause));
        }
    }

    private static CacheException interruption() {
        return new CacheException("The thread was interrupted while it waited for an entry. Nothing was changed");
    }

    private static final class Turn {

        final ReentrantLock lock = new ReentrantLock(true);

        /** Guarded by the map. */
        int users;

        /** Guarded by the lock. */
        boolean heldInCluster;
    }
}
