package io.nearcache.testing;

import static io.nearcache.testing.Background.resultOf;

import java.util.concurrent.CompletableFuture;

/** Holds a thread at a point of the test's choosing. */
public final class Gate {

    private final CompletableFuture<Void> reached = new CompletableFuture<>();
    private final CompletableFuture<Void> open = new CompletableFuture<>();

    /** Waits here until the gate is open, and then returns the value. */
    public <T> T pass(T value) {
        reached.complete(null);
        resultOf(open);
        return value;
    }

    public void awaitArrival() {
        resultOf(reached);
    }

    public void open() {
        open.complete(null);
    }
}
