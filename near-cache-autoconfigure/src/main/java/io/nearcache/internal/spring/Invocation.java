package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Intent;
import io.nearcache.internal.engine.Load;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.interceptor.AbstractCacheInvoker;
import org.springframework.cache.interceptor.CacheOperationInvoker;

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
    private final Slot slot = OF_THREAD.get();
    private final @Nullable Invocation outer = slot.current;

    // Only the calling thread adds to these, and before Spring can run the method on another.
    private List<ReadView> reads = List.of();
    private List<WriteView> writes = List.of();
    private boolean writesFollow;

    /** Begins an invocation, which is this thread's until it is {@linkplain #run run}. */
    Invocation(MethodInvocation call, ReturnKind kind, AbstractCacheInvoker aspect) {
        this.call = call;
        this.kind = kind;
        this.aspect = aspect;
        slot.current = this;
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

    /** Tells the writes of the methods that this thread is in that a transaction of their own is about to commit. */
    static void beforeCommit() {
        for (Invocation each = OF_THREAD.get().current; each != null; each = each.outer) {
            each.writes.forEach(WriteView::beforeCommitInside);
        }
    }

    /** Does the cache operations, and sees to it that what they leave open is ended with the result. */
    @Nullable
    Object run(Function<Invocation, @Nullable Object> operations) throws Throwable {
        boolean endsLater = false;
        try {
            Object result = operations.apply(this);
            endsLater = kind != ReturnKind.PLAIN && result != null && !(reads.isEmpty() && writes.isEmpty());
            return endsLater ? watch(Objects.requireNonNull(result)) : result;
        } catch (Throwable thrown) {
            Throwable failure = thrown instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : thrown;
            evictAfter(failure);
            throw failure;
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
        return proceed(((ProxyMethodInvocation) call).invocableClone(arguments));
    }

    private @Nullable Object invokeWriter(List<WriteView> following) {
        Executor workers = kind == ReturnKind.PLAIN
                ? null
                : following.stream()
                        .map(WriteView::strictWorkers)
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
        // A strict write waits for the other instances, and the result may come on an event loop.
        return workers == null
                ? intendAndProceed(following)
                : Results.offEventLoops(call.getMethod(), workers, () -> intendAndProceed(following));
    }

    private @Nullable Object intendAndProceed(List<WriteView> following) {
        following.forEach(WriteView::sendIntent);
        following.forEach(WriteView::awaitIntent);
        following.forEach(WriteView::expectWrite);
        Object result = proceed();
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
        return proceed(
                (kind == ReturnKind.PLAIN && isInsideCall()) || !(call instanceof ProxyMethodInvocation original)
                        ? call
                        : original.invocableClone());
    }

    /**
     * After a miss that is reported later, the method runs on another thread, outside the proxy's call. Inner advice would
     * not find its invocation there, and the wrapper that Spring puts around an exception would reach the caller.
     */
    private @Nullable Object proceed(MethodInvocation onward) {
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
                () -> withIntents(Intent::giveUp));
        return writesFollow && watched instanceof CompletableFuture<?> future ? future.copy() : watched;
    }

    /** Takes the intents of this moment, since a retry sends others. */
    private void endSoon() {
        List<Intent> ended = new ArrayList<>();
        withIntents(ended::add);
        if (!ended.isEmpty()
                || reads.stream().anyMatch(view -> !view.openMisses().isEmpty())) {
            AFTER_ANY_FILL.execute(() -> {
                reads.forEach(view -> view.endLoads(Load::abandon));
                ended.forEach(Intent::cancel);
            });
        }
    }

    private void evictAfter(Throwable failure) {
        writes.forEach(view -> view.afterFailure(failure));
    }

    private void end() {
        if (!reads.isEmpty() || !writes.isEmpty()) {
            reads.forEach(view -> view.endLoads(Load::close));
            withIntents(Intent::cancel);
        }
    }

    private void withIntents(Consumer<Intent> action) {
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
