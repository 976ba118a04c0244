package io.nearcache.internal.engine;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.LoadsUnderWay.Place;
import io.nearcache.internal.engine.Waiters.Ending;
import io.nearcache.internal.remote.entry.Wanted;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One caller's wait under {@code sync = true}. The first caller on an instance leads, and either gets the exclusive lease or
 * polls until its holder has filled. Later callers wait for that one. Each {@link #advance} makes at most one remote lookup,
 * so a thread can wait between two of them, or hand the next to a worker.
 *
 * <p>Nobody waits for more than two loads. The result of one that began after the caller did is good for it, whatever is written
 * meanwhile. A caller that gets none runs the method itself.
 */
final class ExclusiveRead {

    private static final long FIRST_POLL_NANOS = MILLISECONDS.toNanos(1);
    private static final long MAX_POLL_NANOS = MILLISECONDS.toNanos(50);
    private static final int MAX_LOADS_WAITED_FOR = 2;

    private final LoadsUnderWay loads;
    private final Supplier<Load> newLoad;
    private final Supplier<Deadline> deadlines;
    private final Workers workers;
    private final Deadline giveUpAt;

    private final long arrivedAt = System.nanoTime();

    private Load load;
    private @Nullable Place place;
    private boolean hasWaited;
    private int loadsWaitedFor;
    private long otherHolder;
    private long pollNanos = FIRST_POLL_NANOS / 2;

    ExclusiveRead(
            Load load,
            Supplier<Load> newLoad,
            LoadsUnderWay loads,
            Supplier<Deadline> deadlines,
            Workers workers,
            Deadline giveUpAt) {
        this.load = load;
        this.newLoad = newLoad;
        this.loads = loads;
        this.deadlines = deadlines;
        this.workers = workers;
        this.giveUpAt = giveUpAt;
    }

    /** Returns a load that has a hit, or that this thread is to complete. */
    Load await(WaitGraph waits) {
        Thread caller = Thread.currentThread();
        while (!advance(deadlines.get())) {
            if (!waits.tryEnter(caller, joined())) {
                return giveUp();
            }
            try {
                awaited().get(waitNanos(), NANOSECONDS);
            } catch (TimeoutException | ExecutionException e) {
                // It is time for the next poll, or to give up.
            } catch (InterruptedException e) {
                caller.interrupt();
                return giveUp();
            } finally {
                waits.leave(caller);
            }
        }
        return load;
    }

    /** Passes that load on, on this thread or on a worker. No thread waits for another's load. */
    void whenReady(boolean beginHere, Runnable whileAsking, Consumer<Load> then, Consumer<Throwable> onFailure) {
        if (loads.isLoadedBy(load.key(), Thread.currentThread())) {
            then.accept(giveUp());
        } else if (beginHere) {
            advanceOrWait(deadlines.get(), then, onFailure);
        } else {
            boolean leading = takePlace().leading();
            Load own = load;
            if (!advanceOnWorker(then, onFailure)) {
                then.accept(giveUp());
            } else if (leading) {
                own.asLoader(whileAsking);
            }
        }
    }

    private boolean advanceOnWorker(Consumer<Load> then, Consumer<Throwable> onFailure) {
        Deadline deadline = deadlines.get();
        return workers.offload(() -> advanceOrWait(deadline, then, onFailure));
    }

    private void advanceOrWait(Deadline deadline, Consumer<Load> then, Consumer<Throwable> onFailure) {
        try {
            if (advance(deadline)) {
                then.accept(load);
            } else {
                afterWait(() -> resume(then, onFailure));
            }
        } catch (RuntimeException | Error e) {
            load.abandon();
            onFailure.accept(e);
        }
    }

    // This runs on the timer, the follower or a writer, none of which may run the method, however busy the workers are.
    @SuppressWarnings("FutureReturnValueIgnored") // The retry is never cancelled.
    private void resume(Consumer<Load> then, Consumer<Throwable> onFailure) {
        try {
            if (!advanceOnWorker(then, onFailure)) {
                workers.after(MAX_POLL_NANOS, () -> resume(then, onFailure));
            }
        } catch (RejectedExecutionException closed) {
            then.accept(giveUp());
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // These futures never fail.
    private void afterWait(Runnable next) {
        CompletableFuture<@Nullable Void> over = new CompletableFuture<>();
        Future<?> timer = workers.after(waitNanos(), () -> over.complete(null));
        awaited().thenRun(() -> over.complete(null));
        over.thenRun(() -> {
            timer.cancel(false);
            next.run();
        });
    }

    /** Tells whether the load is ready. If not, the caller must wait for those that it has joined, and then try again. */
    private boolean advance(Deadline deadline) {
        Place now = place;
        if (now != null && !now.leading() && awaited().isDone()) {
            Ending last = now.waiters().end().getNow(Ending.NO_RESULT);
            boolean beganLater = last.value() != null && last.start() - arrivedAt >= 0;
            Ending ending = beganLater ? last : awaited().join();
            Value value = ending.value();
            boolean usable =
                    beganLater || (loadsWaitedFor < MAX_LOADS_WAITED_FOR && now.fresh() && ending.hasCurrentTags());
            if (value != null && usable && load.search.findAt(value, ending.span(), ending.tags())) {
                return true;
            }
            if (!ending.worthWaiting() || (loadsWaitedFor >= MAX_LOADS_WAITED_FOR && !load.search.findNear())) {
                giveUp();
                return true;
            }
            if (load.hit() != null) {
                return true;
            }
            now = null;
        }
        if (hasWaited && giveUpAt.hasPassed()) {
            giveUp();
            return true;
        }
        boolean ready = (now != null ? now : takePlace()).leading() && lead(deadline);
        hasWaited = true;
        return ready;
    }

    private Place takePlace() {
        Place taken = loads.leadOrJoin(load, place != null);
        place = taken;
        // A leader polls for no more loads than the caller with the least patience left.
        taken.waiters().loadsWaitedFor.updateAndGet(theirs -> Math.max(theirs, loadsWaitedFor + Math.min(1, theirs)));
        loadsWaitedFor += taken.leading() ? 0 : 1;
        return taken;
    }

    private boolean lead(Deadline deadline) {
        boolean goesOn = false;
        try {
            goesOn = !load.search.findNear()
                    && load.lookUp(Wanted.EXCLUSIVE_LEASE, true, deadline).hit() == null;
            if (!goesOn || load.stores() || load.search.otherHolder == 0) {
                return true;
            }
            loadsWaitedFor = joined().loadsWaitedFor.addAndGet(load.search.otherHolder == otherHolder ? 0 : 1);
            otherHolder = load.search.otherHolder;
            pollNanos = Math.min(2 * pollNanos, MAX_POLL_NANOS);
            // With no lease it stores nothing, but still serves the callers that wait here.
            return loadsWaitedFor > MAX_LOADS_WAITED_FOR;
        } finally {
            if (!goesOn) {
                load.abandon();
            }
        }
    }

    /** A write ends only the wait for the first load. A leader waits just for its next poll. */
    private CompletableFuture<Ending> awaited() {
        Place now = Objects.requireNonNull(place);
        return now.leading() || loadsWaitedFor >= MAX_LOADS_WAITED_FOR
                ? now.waiters().end()
                : now.waiters().endOrWrite();
    }

    /** Leaves the caller to run the method for itself alone. */
    private Load giveUp() {
        load.abandon();
        load = newLoad.get().start(Destination.CALLER);
        return load;
    }

    private long waitNanos() {
        boolean leading = Objects.requireNonNull(place).leading();
        return leading ? Math.min(pollNanos, giveUpAt.remainingNanos()) : giveUpAt.remainingNanos();
    }

    private Waiters joined() {
        return Objects.requireNonNull(place).waiters();
    }
}
