package io.nearcache.internal.cache;

import io.nearcache.internal.cache.Flights.Flight;
import io.nearcache.internal.cache.Outcome.Hit;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs the loader of a {@code sync = true} miss, and sees to it that its ticket is ended whatever the loader does. */
final class Loads {

    private final ReadPath reads;

    Loads(ReadPath reads) {
        this.reads = reads;
    }

    <T> @Nullable T load(Ticket ticket, Callable<T> loader) throws Exception {
        T result = call(ticket, loader);
        complete(ticket, result);
        return result;
    }

    /** Returns a future of the caller's own, so that cancelling it stops neither the load nor the other callers. */
    @SuppressWarnings("FutureReturnValueIgnored") // Every path ends in the caller's future.
    CompletableFuture<@Nullable Object> loadLater(
            CompletableFuture<Outcome> lookup, Supplier<? extends CompletableFuture<?>> loader) {
        CompletableFuture<@Nullable Object> answer = new CompletableFuture<>();
        lookup.whenComplete((outcome, failure) -> {
            if (outcome instanceof Hit hit) {
                answer.complete(hit.wrapper().get());
            } else if (outcome instanceof Ticket ticket) {
                start(ticket, loader, answer);
            } else {
                answer.completeExceptionally(failure);
            }
        });
        return answer;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Every path ends in the caller's future.
    private void start(
            Ticket ticket,
            Supplier<? extends CompletableFuture<?>> loader,
            CompletableFuture<@Nullable Object> answer) {
        try {
            CompletableFuture<?> load =
                    call(ticket, () -> Objects.requireNonNull(loader.get(), "The loader returned no future"));
            load.whenComplete((result, failure) -> {
                if (failure != null) {
                    reads.abandon(ticket);
                    answer.completeExceptionally(unwrap(failure));
                } else {
                    finish(ticket, result, answer);
                }
            });
        } catch (Throwable e) {
            answer.completeExceptionally(e);
        }
    }

    private void finish(Ticket ticket, @Nullable Object result, CompletableFuture<@Nullable Object> answer) {
        try {
            complete(ticket, result);
            answer.complete(result);
        } catch (RuntimeException | Error e) {
            answer.completeExceptionally(e);
        }
    }

    private void complete(Ticket ticket, @Nullable Object result) {
        try {
            reads.complete(ticket, result);
        } catch (RuntimeException | Error e) {
            reads.abandon(ticket);
            throw e;
        }
    }

    private <T> T call(Ticket ticket, Callable<T> loader) throws Exception {
        Flight flight = ticket.flight;
        if (flight != null) {
            flight.loader = Thread.currentThread();
        }
        try {
            return loader.call();
        } catch (Throwable e) {
            reads.abandon(ticket);
            throw e;
        } finally {
            if (flight != null) {
                flight.loader = null;
            }
        }
    }

    private static Throwable unwrap(Throwable failure) {
        return failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
    }
}
