package io.nearcache.internal.spring;

import io.micrometer.context.ContextSnapshot;
import io.micrometer.context.ContextSnapshotFactory;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Scopes;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The thread-locals of a caller that can follow its work to another thread: those that Micrometer knows. */
final class Caller {

    private static final ContextSnapshotFactory SNAPSHOTS = ContextSnapshotFactory.builder()
            // A refresh is no part of the load that met it, and our own hand-over does not follow a load's work.
            .captureKeyPredicate(key -> !key.equals(ReadSet.CONTEXT_KEY))
            .build();
    private static final ContextSnapshot NOBODY =
            ContextSnapshotFactory.builder().clearMissing(true).build().captureFrom();

    private final ContextSnapshot threadLocals = SNAPSHOTS.captureAll();

    /** It reaches another thread only if Micrometer knows its thread-local. If not, the work there must use nobody else's entries. */
    volatile Scopes.@Nullable Call tenant;

    /** Does some work with the thread-locals that a Reactor context stands for. */
    static <T extends @Nullable Object> T within(Object context, Supplier<T> work) {
        try (ContextSnapshot.Scope unused = SNAPSHOTS.setThreadLocalsFrom(context)) {
            return work.get();
        }
    }

    /** Does some work with the caller's thread-locals, and none of this thread's. */
    <T extends @Nullable Object> T call(Supplier<T> work) {
        try (ContextSnapshot.Scope unused = NOBODY.setThreadLocals()) {
            return overlay(work);
        }
    }

    /** Does the same, but this thread keeps those that the caller did not have. */
    <T extends @Nullable Object> T overlay(Supplier<T> work) {
        try (ContextSnapshot.Scope unused = threadLocals.setThreadLocals()) {
            return Scopes.carry(tenant, work);
        }
    }

    Runnable wrap(Runnable task) {
        return NOBODY.wrap(threadLocals.wrap(task));
    }

    /** Returns a future whose next stages have the caller's thread-locals, and run there unless it has ended already. */
    <T extends @Nullable Object> CompletableFuture<T> resume(CompletableFuture<T> future, Executor there) {
        return future.isDone()
                ? future
                : future.whenCompleteAsync((value, failure) -> {}, task -> there.execute(wrap(task)));
    }
}
