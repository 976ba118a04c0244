package io.nearcache.internal.spring;

import io.micrometer.observation.Observation;
import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Loads;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;

/**
 * One call of a cached method that returns a future or a publisher. The method has to see what it would see with no cache,
 * or else its result is not stored.
 *
 * <p>Mostly it is called on its caller's thread, before the call returns. It is called later if its caller waited for
 * another's load, or is an event loop, which cannot ask the cluster. It then has only the thread-locals that {@link Caller}
 * carries, and nobody can tell whether it wanted others. That does for a publisher on an event loop, whose context is
 * Reactor's. A future has no context but its thread, so on an event loop its method is called ahead of the cluster's answer.
 */
final class AsyncCall {

    final Caller caller = new Caller();

    private final Thread thread = Thread.currentThread();
    private final @Nullable Subscriptions subscriptions;

    /** Where a publisher goes on. A future's caller may wait for it there, and so block its answer. */
    private final @Nullable Executor eventLoop;

    private volatile boolean isRead;
    private volatile boolean returned;
    private volatile @Nullable Outcome outcome;

    /** The loads that its latest subscriber has begun. */
    private volatile List<Load> served = List.of();

    /** The reactive transaction of the subscriber of the method's publisher. */
    private volatile @Nullable Buffers transaction;

    // Only the caller adds to these, before the call returns.
    private final List<Operation> reads = new ArrayList<>(1);
    private final List<AskedKey> askedKeys = new CopyOnWriteArrayList<>();

    AsyncCall(Method method) {
        this.subscriptions = ReturnKind.isPublisher(method) ? new Subscriptions(method) : null;
        this.eventLoop = subscriptions != null && EventLoops.isCurrentThread() ? EventLoops.current() : null;
    }

    /**
     * Does the cache operations now. A publisher that reads does them again for each further subscriber, such as a retry.
     *
     * @param newCall makes the whole call anew
     */
    @Nullable
    Object run(Supplier<@Nullable Object> operations, Supplier<@Nullable Object> newCall) {
        try {
            Object first = operations.get();
            return subscriptions == null || !isRead
                    ? first
                    : subscriptions.serve(
                            first,
                            this::asLoader,
                            () -> runAgain(operations, newCall),
                            caller.tenant,
                            () -> new Caller().overlay(newCall));
        } finally {
            returned = true;
        }
    }

    <T extends @Nullable Object> CompletableFuture<T> resume(CompletableFuture<T> future) {
        return caller.resume(future, eventLoop != null ? eventLoop : Runnable::run);
    }

    /** Tells whether the method has been called, so that it is too late for a refresh in the background. */
    boolean hasOutcome() {
        return outcome != null;
    }

    void noteReads(Collection<Operation> more) {
        isRead = true;
        if (isInsideCall()) {
            reads.addAll(more);
            more.forEach(read -> noteTenant(read.scopes()));
        }
    }

    /** Returns the caller's tenant, if there are tenants. The first call has to come before the caller goes on. */
    Scopes.@Nullable Call noteTenant(Scopes scopes) {
        if (caller.tenant == null && scopes.isOn()) {
            caller.tenant = isInsideCall() ? scopes.ofCall() : scopes.ofUnknownCall();
        }
        return caller.tenant;
    }

    boolean hasTenant() {
        return caller.tenant != null;
    }

    /** Returns a read as the caller made it, if it is now being made again. Another thread might give another key. */
    @Nullable
    Operation firstRead(CacheOperation operation) {
        return isInsideCall()
                ? null
                : reads.stream()
                        .filter(read -> read.getOperation().equals(operation))
                        .findFirst()
                        .orElse(null);
    }

    /** Evaluates an expression of the call, on whichever thread its result has come. */
    <T extends @Nullable Object> T evaluate(Supplier<T> expression) {
        Supplier<T> joined = () -> ThreadBinding.call(Transactions.reactive, transaction, expression);
        if (isInsideCall()) {
            return joined.get();
        }
        // Reactor may have set thread-locals from the subscriber's context.
        return subscriptions != null ? caller.overlay(joined) : caller.call(joined);
    }

    void inTransaction(Runnable write) {
        ThreadBinding.run(Transactions.reactive, transaction, write);
    }

    void noteKey(Supplier<AskedKey> key) {
        if (isInsideCall()) {
            askedKeys.add(key.get());
        }
    }

    /** Calls a future's method before it is known to be needed, since its thread is about to leave. */
    void callAhead(Collection<?> elements, Supplier<@Nullable Object> method) {
        if (subscriptions == null && outcome == null && isInsideCall()) {
            Basis calledAt = Basis.from(System.nanoTime());
            try (var unused = calledAt.reads().track()) {
                Object future = method.get();
                outcome = new Outcome(elements, () -> future, List.of(), calledAt);
            } catch (Throwable e) {
                outcome = new Outcome(
                        elements,
                        () -> {
                            throw Results.sneak(e);
                        },
                        List.of(),
                        calledAt);
            }
        }
    }

    /**
     * Returns the method's result, for some loads to store. As with no cache, the method is called once however many subscribe.
     *
     * @param elements what a bulk method is asked for
     */
    @Nullable
    Object proceed(Collection<?> elements, List<Load> loads, Supplier<@Nullable Object> method) {
        Scopes.Call tenant = caller.tenant;
        if (tenant != null) {
            served = loads;
            loads.forEach(load -> load.keepTo(tenant.owner()));
        }
        Outcome earlier = outcome;
        if (earlier != null && earlier.elements.containsAll(elements)) {
            loads.forEach(subscriptions != null && subscriptions.hasSucceeded() ? Load::storeNothing : earlier::handTo);
            return earlier.result.get();
        }
        Object own = isInsideCall() ? method.get() : caller.call(() -> proceedLate(loads, method));
        if (subscriptions != null && own != null && Transactions.SPRING_TX_PRESENT) {
            own = ReactiveSpan.atStart(own, found -> {
                transaction = found;
                if (found != null && found.mayHaveChanged()) {
                    // The result may be uncommitted, so not even those who wait for the key may get it.
                    loads.forEach(Load::abandon);
                }
            });
        }
        if (subscriptions != null && own != null && Loads.areObserved(loads)) {
            own = observed(own, loads);
        }
        if (subscriptions != null && own != null && tenant != null) {
            own = Publishers.atStartInContext(own, this::checkTenant);
        }
        Object result = subscriptions == null || own == null || !isRead ? own : subscriptions.withContext(own);
        outcome = new Outcome(elements, () -> result, loads, null);
        return result;
    }

    /** Makes each subscription a span. */
    private static Object observed(Object publisher, List<Load> loads) {
        Queue<Observation> running = new ConcurrentLinkedQueue<>();
        Runnable stop = () -> Optional.ofNullable(running.poll()).ifPresent(Observation::stop);
        return Results.atStart(Results.atEnd(publisher, stop, stop), () -> running.add(Loads.observe(loads)));
    }

    private @Nullable Object proceedLate(List<Load> loads, Supplier<@Nullable Object> method) {
        checkTenant();
        if (!askedKeys.stream().allMatch(AskedKey::stillHolds)) {
            // Not even those who wait for the key may get this result.
            loads.forEach(Load::abandon);
        }
        if (eventLoop == null || askedKeys.isEmpty()) {
            loads.forEach(Load::storeNothing);
        }
        return method.get();
    }

    /** The method, or its publisher, is about to begin on this thread. */
    private void checkTenant() {
        Scopes.Call tenant = caller.tenant;
        if (tenant != null) {
            tenant.begin();
            served.forEach(load -> load.keepTo(tenant.owner()));
        }
    }

    /**
     * A retry goes on with the method's publisher. One that has given its result may only give that again, and so is not stored
     * twice. An event loop calls the method anew instead, as does a subscriber whose thread-locals lead to another entry.
     */
    private @Nullable Object runAgain(Supplier<@Nullable Object> operations, Supplier<@Nullable Object> newCall) {
        Caller subscriber = new Caller();
        boolean isRetry =
                outcome != null && !Objects.requireNonNull(subscriptions).hasSucceeded();
        return caller.call(() -> (eventLoop != null && !isRetry) || !entries().equals(subscriber.overlay(this::entries))
                ? subscriber.overlay(newCall)
                : operations.get());
    }

    /** Returns the caches and keys that the call would have on this thread. */
    private List<Object> entries() {
        List<Object> entries = new ArrayList<>();
        for (Operation read : reads) {
            try {
                entries.add(Arrays.asList(read.cachesAhead(), read.keyAhead()));
            } catch (RuntimeException noKey) {
                entries.add(noKey.getClass());
            }
        }
        return entries;
    }

    /** Runs what starts the method's publisher. If that asks for its own key, it must not wait for itself. */
    private void asLoader(Runnable start) {
        Outcome known = outcome;
        if (known == null || known.loads.isEmpty()) {
            start.run();
        } else {
            known.loads.get(0).asLoader(start);
        }
    }

    private boolean isInsideCall() {
        return !returned && Thread.currentThread().equals(thread);
    }

    /** What the method returned, and the loads that it was called for, or else its basis if it was called ahead. */
    private record Outcome(
            Collection<?> elements,
            Supplier<@Nullable Object> result,
            List<Load> loads,
            @Nullable Basis ahead) {

        /** The result may hold what was read before this load began. */
        void handTo(Load load) {
            if (ahead != null) {
                load.buildsOn(ahead.start(), ahead.reads());
            } else {
                loads.stream()
                        .filter(earlier -> earlier.key().equals(load.key()))
                        .findFirst()
                        .ifPresentOrElse(load::continues, load::storeNothing);
            }
        }
    }
}
