package io.nearcache.internal.spring;

import io.micrometer.context.ContextSnapshot;
import io.micrometer.context.ContextSnapshotFactory;
import io.nearcache.internal.engine.EventLoops;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What can follow a caller's work to another thread: its event loop, and the thread-locals that Micrometer knows. */
final class Caller {

    private static final ContextSnapshotFactory SNAPSHOTS =
            ContextSnapshotFactory.builder().clearMissing(true).build();

    private final ContextSnapshot threadLocals = SNAPSHOTS.captureAll();
    private final @Nullable Executor eventLoop = EventLoops.isCurrentThread() ? EventLoops.current() : null;

    boolean isOnEventLoop() {
        return eventLoop != null;
    }

    <T extends @Nullable Object> T call(Supplier<T> work) {
        try (ContextSnapshot.Scope unused = threadLocals.setThreadLocals()) {
            return work.get();
        }
    }

    Runnable wrap(Runnable task) {
        return threadLocals.wrap(task);
    }

    /** Returns a future whose next stages run with the caller's thread-locals, and on its event loop if it has one. */
    <T extends @Nullable Object> CompletableFuture<T> resume(CompletableFuture<T> future) {
        return future.isDone()
                ? future
                : future.whenCompleteAsync(
                        (value, failure) -> {},
                        threadLocals.wrapExecutor(eventLoop != null ? eventLoop : Runnable::run));
    }
}
