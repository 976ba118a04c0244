package io.nearcache.internal.spring;

import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Loads;
import io.nearcache.internal.engine.Write;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.AbstractCacheInvoker;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheableOperation;

/**
 * One call of an annotated method, with the views that have missed or are going to write. Spring calls {@link #invoke} to run
 * the method, so that is where intents are sent, a refresh leaves for the background, and an exception meets the last value.
 */
final class Invocation implements CacheOperationInvoker {

    /** Spring may still be storing the result when a future or a publisher reports its end. */
    private static final Executor AFTER_ANY_FILL =
            CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS, Runnable::run);

    private static final ThreadLocal<Slot> OF_THREAD = ThreadLocal.withInitial(Slot::new);

    private final MethodInvocation call;
    private final ReturnKind kind;
    private final AbstractCacheInvoker aspect;
    private final @Nullable AsyncCall async;
    private final @Nullable AsyncOperations operations;
    private final Slot slot = OF_THREAD.get();
    private final @Nullable Invocation outer = slot.current;

    // Only the calling thread adds to these, and before Spring can run the method on another.
    private List<ReadView> reads = List.of();
    private List<WriteView> writes = List.of();

    private boolean writesFollow;

    /** Begins an invocation, which is this thread's until it is run. */
    private Invocation(MethodInvocation call, ReturnKind kind, AbstractCacheInvoker aspect, @Nullable AsyncCall async) {
        this.call = call;
        this.kind = kind;
        this.aspect = aspect;
        this.async = async;
        this.operations = async == null ? null : new AsyncOperations();
        slot.current = this;
    }

    /** Carries out the cache operations of a call. Each subscriber of a publisher that reads has an invocation of its own. */
    static @Nullable Object run(
            MethodInvocation call,
            ReturnKind kind,
            AbstractCacheInvoker aspect,
            MethodInterceptor advice,
            Function<Invocation, @Nullable Object> work) {
        if (kind == ReturnKind.PLAIN) {
            return new Invocation(call, kind, aspect, null).run(work);
        }
        AsyncCall async = new AsyncCall(call.getMethod());
        return async.run(() -> new Invocation(call, kind, aspect, async).run(work), () -> {
            try {
                return advice.invoke(call);
            } catch (Throwable e) {
                throw Results.sneak(e);
            }
        });
    }

    /** Returns this thread's invocation, if it is the one with this very array of arguments. */
    static @Nullable Invocation of(Method method, @Nullable Object[] arguments) {
        Invocation current = OF_THREAD.get().current;
        return current != null && current.call.getMethod().equals(method) && current.call.getArguments() == arguments
                ? current
                : null;
    }

    /** Makes an asynchronous lookup, unless this thread's invocation has made it along with an earlier one. */
    static @Nullable CompletableFuture<?> retrieve(Cache cache, Supplier<@Nullable CompletableFuture<?>> lookup) {
        Invocation current = OF_THREAD.get().current;
        if (current == null || current.operations == null) {
            return lookup.get();
        }
        return current.reads.contains(cache) ? null : current.operations.askFurtherCaches(cache, lookup.get());
    }

    /** Returns the tenant of this thread's invocation, if there are tenants. */
    static Scopes.@Nullable Call tenantIn(Scopes scopes) {
        Invocation current = scopes.isOn() ? OF_THREAD.get().current : null;
        if (current != null && current.async != null) {
            return current.async.noteTenant(scopes);
        }
        return scopes.isOn() ? scopes.ofCall() : null;
    }

    AsyncCall async() {
        return Objects.requireNonNull(async);
    }

    void note(Operation operation) {
        Objects.requireNonNull(operations).add(operation);
        if (operation.getOperation() instanceof CacheableOperation) {
            async().noteReads(List.of(operation));
        }
    }

    /** A write has to be announced before its method, which therefore stays where Spring calls it. */
    void callAhead() {
        if (writes.isEmpty()) {
            async().callAhead(List.of(), this::callMethod);
        }
    }

    /** Notes a view. Under another interceptor there may be no invocation, and its loads end once they are garbage. */
    static void note(ReadView view) {
        Invocation current = OF_THREAD.get().current;
        if (current != null) {
            current.reads = with(current.reads, view);
        }
    }

    static void note(WriteView view) {
        Invocation current = OF_THREAD.get().current;
        if (current != null) {
            current.writes = with(current.writes, view);
        }
    }

    /** Does the cache operations, and sees to it that what they leave open is ended with the result. */
    private @Nullable Object run(Function<Invocation, @Nullable Object> work) {
        boolean endsLater = false;
        try {
            Object result = work.apply(this);
            endsLater = kind != ReturnKind.PLAIN && result != null && !(reads.isEmpty() && writes.isEmpty());
            return endsLater ? watch(Objects.requireNonNull(result)) : result;
        } catch (Throwable thrown) {
            Throwable failure = thrown instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : thrown;
            evictAfter(failure);
            throw Results.sneak(failure);
        } finally {
            slot.current = outer;
            if (!writes.isEmpty()) {
                writes.forEach(WriteView::afterMethod);
            }
            if (!endsLater) {
                end();
            }
        }
    }

    @Override
    public @Nullable Object invoke() {
        Object result = invokeMethod();
        if (result != null && operations != null) {
            result = operations.storeForAll(call.getMethod(), result);
        }
        return result != null && kind != ReturnKind.PLAIN && reads.stream().anyMatch(ReadView::hasAnsweredLater)
                ? Results.forPipeline(call.getMethod(), result)
                : result;
    }

    private @Nullable Object invokeMethod() {
        List<WriteView> following = writes.isEmpty()
                ? writes
                : writes.stream()
                        .filter(view -> view.prepare(aspect.getErrorHandler()))
                        .toList();
        if (!following.isEmpty()) {
            writesFollow = true;
            return invokeWriter(following);
        }
        List<ReadView> missed =
                reads.stream().filter(view -> !view.openMisses().isEmpty()).toList();
        return missed.isEmpty() ? proceed() : new MethodLoad(call.getMethod(), kind, missed).run(this::proceed);
    }

    /** Runs the method with other arguments. */
    @Nullable
    Object proceedWith(@Nullable Object[] arguments) {
        return callMethod(((ProxyMethodInvocation) call).invocableClone(arguments));
    }

    private @Nullable Object invokeWriter(List<WriteView> following) {
        Executor workers = kind == ReturnKind.PLAIN
                ? null
                : following.stream()
                        .map(WriteView::strictWorkers)
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
        if (workers == null) {
            intend(following);
            return proceedAfterIntents(following);
        }
        // A strict write waits for the other instances, and the call or its result may come on an event loop.
        if (!EventLoops.isCurrentThread()) {
            intend(following);
            return Results.offEventLoops(call.getMethod(), workers, null, () -> proceedAfterIntents(following));
        }
        Caller caller = async().caller;
        if (!ReturnKind.isPublisher(call.getMethod())) {
            following.forEach(WriteView::evictInsteadOfPut);
        }
        return Results.offEventLoops(
                call.getMethod(),
                workers,
                () -> async().resume(CompletableFuture.runAsync(caller.wrap(() -> intend(following)), workers)),
                () -> proceedAfterIntents(following));
    }

    private static void intend(List<WriteView> following) {
        following.forEach(WriteView::sendIntent);
        following.forEach(WriteView::awaitIntent);
    }

    private @Nullable Object proceedAfterIntents(List<WriteView> following) {
        List<Load> loads = reads.stream().flatMap(ReadView::loadsOfCaller).toList();
        ReadSet read = Loads.newReadSet(loads, following.stream().anyMatch(WriteView::tracks));
        following.forEach(view -> view.beginMethod(read, async == null ? Runnable::run : async::inTransaction));
        Object result = Loads.track(loads, read, this::proceed);
        if (kind == ReturnKind.PLAIN || result == null || result instanceof CompletableFuture) {
            return result;
        }
        // Nobody may ever subscribe.
        withIntents(intent -> intent.renew(false));
        return Results.atStart(result, () -> {
            following.forEach(WriteView::expectWrite);
            withIntents(intent -> intent.renew(true));
        });
    }

    private @Nullable Object proceed() {
        return operations == null ? callMethod() : async().proceed(List.of(), operations.loads(), this::callMethod);
    }

    private @Nullable Object callMethod() {
        return callMethod(
                (kind == ReturnKind.PLAIN && isInsideCall()) || !(call instanceof ProxyMethodInvocation original)
                        ? call
                        : original.invocableClone());
    }

    /**
     * After a miss that is reported later, the method runs on another thread, outside the proxy's call. Inner advice would
     * not find its invocation there, and the wrapper that Spring puts around an exception would reach the caller.
     */
    private @Nullable Object callMethod(MethodInvocation onward) {
        try {
            return onward == call ? call.proceed() : ExposeInvocationInterceptor.INSTANCE.invoke(onward);
        } catch (Throwable e) {
            throw kind == ReturnKind.PLAIN ? new ThrowableWrapper(e) : Results.sneak(e);
        }
    }

    private boolean isInsideCall() {
        return OF_THREAD.get().current == this;
    }

    /** Spring writes in the last stage of a future, which a caller's timeout or cancel would skip. So the caller gets a copy. */
    private Object watch(Object result) {
        Object watched = Results.atEnd(
                writes.isEmpty() ? result : Results.beforeFailure(result, this::evictAfter),
                this::endSoon,
                this::giveUp);
        if (!writes.isEmpty() && async().hasTenant() && ReturnKind.isPublisher(call.getMethod())) {
            watched = Publishers.atStartInContext(watched, () -> writes.forEach(WriteView::subscribed));
        }
        return writesFollow && watched instanceof CompletableFuture<?> future ? future.copy() : watched;
    }

    /** Takes the intents of this moment, since a retry sends others. */
    private void endSoon() {
        List<Write> ended = new ArrayList<>();
        withIntents(ended::add);
        if (!ended.isEmpty()
                || reads.stream().anyMatch(view -> !view.openMisses().isEmpty())) {
            AFTER_ANY_FILL.execute(() -> {
                reads.forEach(view -> view.endLoads(Load::abandon));
                ended.forEach(Write::cancel);
            });
        }
    }

    private void giveUp() {
        withIntents(Write::giveUp);
    }

    private void evictAfter(Throwable failure) {
        Runnable evict = () -> writes.forEach(view -> view.afterFailure(failure));
        if (async == null) {
            evict.run();
        } else {
            async.evaluate(() -> {
                evict.run();
                return null;
            });
        }
    }

    private void end() {
        if (!reads.isEmpty() || !writes.isEmpty()) {
            reads.forEach(view -> view.endLoads(Load::close));
            withIntents(Write::cancel);
        }
    }

    private void withIntents(Consumer<Write> action) {
        writes.forEach(view -> view.withIntent(action));
    }

    private static <T> List<T> with(List<T> list, T more) {
        return list.isEmpty()
                ? List.of(more)
                : Stream.concat(list.stream(), Stream.of(more)).toList();
    }

    private static final class Slot {

        private @Nullable Invocation current;
    }
}
