package io.nearcache.internal.cache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.nearcache.internal.cache.Flights.Flight;
import io.nearcache.internal.cache.Outcome.Hit;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/**
 * One caller's way to a value under {@code sync = true}. The first caller on an instance leads a flight, and either gets
 * the exclusive lease or polls until its holder has filled. Later callers join the flight. Each {@link #advance} makes at
 * most one remote lookup, so a thread can wait between two of them, or hand the next to a worker.
 */
final class ExclusiveLookup {

    private static final long FIRST_POLL_NANOS = MILLISECONDS.toNanos(1);
    private static final long MAX_POLL_NANOS = MILLISECONDS.toNanos(50);

    private final Tiers tiers;
    private final Engine engine;
    private final ReadPath reads;
    private final Key key;
    private final Deadline giveUpAt;

    private @Nullable Flight flight;
    private boolean leading;
    private boolean freshAtJoin;
    private long pollNanos = FIRST_POLL_NANOS / 2;

    ExclusiveLookup(Tiers tiers, ReadPath reads, Key key) {
        this.tiers = tiers;
        this.engine = tiers.engine;
        this.reads = reads;
        this.key = key;
        this.giveUpAt = Deadline.in(engine.settings.maxLoadWait());
    }

    /** Returns a hit, or a ticket for this thread to load on. */
    Outcome await() {
        Thread caller = Thread.currentThread();
        while (true) {
            Outcome outcome = advance(engine.link.deadline());
            if (outcome != null) {
                return outcome;
            }
            if (!engine.waiters.tryEnter(caller, current())) {
                return giveUp();
            }
            try {
                current().result.get(waitNanos(), NANOSECONDS);
            } catch (TimeoutException | ExecutionException e) {
                // It is time for the next poll, or to give up.
            } catch (InterruptedException e) {
                caller.interrupt();
                return giveUp();
            } finally {
                engine.waiters.leave(caller);
            }
        }
    }

    /** Passes a hit, or a ticket to load on, to this thread or to a worker. No thread waits for another's load. */
    void whenReady(boolean beginHere, Consumer<Outcome> then, Consumer<Throwable> onFailure) {
        if (tiers.flights.isLoadedBy(key, Thread.currentThread())) {
            then.accept(giveUp());
        } else if (beginHere) {
            advanceOrWait(engine.link.deadline(), then, onFailure);
        } else if (!advanceOnWorker(then, onFailure)) {
            then.accept(giveUp());
        }
    }

    private boolean advanceOnWorker(Consumer<Outcome> then, Consumer<Throwable> onFailure) {
        Deadline deadline = engine.link.deadline();
        return engine.offload(() -> advanceOrWait(deadline, then, onFailure));
    }

    private void advanceOrWait(Deadline deadline, Consumer<Outcome> then, Consumer<Throwable> onFailure) {
        try {
            Outcome outcome = advance(deadline);
            if (outcome != null) {
                then.accept(outcome);
            } else {
                afterWait(() -> resume(then, onFailure));
            }
        } catch (RuntimeException | Error e) {
            giveUp();
            onFailure.accept(e);
        }
    }

    // This runs on the timer, the follower or a writer, none of which may run the method, however busy the workers are.
    @SuppressWarnings("FutureReturnValueIgnored") // The retry is never cancelled.
    private void resume(Consumer<Outcome> then, Consumer<Throwable> onFailure) {
        try {
            if (!advanceOnWorker(then, onFailure)) {
                engine.threads.after(MAX_POLL_NANOS, () -> resume(then, onFailure));
            }
        } catch (RejectedExecutionException closed) {
            then.accept(giveUp());
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // These futures never fail.
    private void afterWait(Runnable next) {
        CompletableFuture<@Nullable Void> over = new CompletableFuture<>();
        Future<?> timer = engine.threads.after(waitNanos(), () -> over.complete(null));
        current().result.thenRun(() -> over.complete(null));
        over.thenRun(() -> {
            timer.cancel(false);
            next.run();
        });
    }

    /** Returns {@code null} if the caller must wait for the current flight and then try again. */
    private @Nullable Outcome advance(Deadline deadline) {
        Flight previous = flight;
        if (previous != null && previous.result.isDone()) {
            Value value = previous.result.join();
            if (value != null && freshAtJoin) {
                return Hit.local(tiers.handOut(value));
            }
            leading = false;
        }
        if (previous != null && giveUpAt.hasPassed()) {
            return giveUp();
        }
        if (!leading) {
            long now = engine.clock.nanos();
            Flight own = new Flight(key, now);
            Flight other = tiers.flights.startOrJoin(own);
            freshAtJoin = other != null && tiers.isFreshEnough(other.startedAt, now);
            leading = other == null;
            flight = leading ? own : other;
        }
        return leading ? lead(deadline) : null;
    }

    private @Nullable Outcome lead(Deadline deadline) {
        boolean flightGoesOn = false;
        try {
            ValueWrapper near = tiers.nearCopy(key);
            Outcome outcome = near != null ? Hit.local(near) : reads.lookUp(key, Purpose.EXCLUSIVE_LOAD, deadline);
            if (outcome instanceof Ticket ticket) {
                flightGoesOn = true;
                ticket.flight = flight;
                pollNanos = Math.min(2 * pollNanos, MAX_POLL_NANOS);
                return ticket.stores() ? ticket : null;
            }
            tiers.flights.land(flight, ((Hit) outcome).shared());
            return outcome;
        } finally {
            if (!flightGoesOn) {
                tiers.flights.land(flight, null);
            }
        }
    }

    private Ticket giveUp() {
        if (leading) {
            tiers.flights.land(flight, null);
        }
        return Ticket.unstored(tiers, key);
    }

    private long waitNanos() {
        return leading ? Math.min(pollNanos, giveUpAt.remainingNanos()) : giveUpAt.remainingNanos();
    }

    private Flight current() {
        return Objects.requireNonNull(flight);
    }
}
