package io.nearcache.internal.spring;

import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.PolicyCall;
import io.nearcache.internal.security.AccessRefusals;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A load that is waiting for a result, with the policy that the result will be stored under. */
record Miss(
        CacheAccess cache,
        Object key,
        Load load,
        @Nullable CachedMethod method,
        @Nullable PolicyCall policy,
        @Nullable Origin view) {

    /**
     * Ends the loads of a method that has thrown. Returns the last value of each, or nothing unless all have one. An
     * interrupt or a refusal of access is no failure of the source, and its caller has to hear of it.
     */
    static List<Hit> fallBack(List<Miss> misses, Throwable failure) {
        misses.forEach(miss -> miss.load.close());
        Throwable cause = Results.unwrap(failure);
        if (cause instanceof Error
                || cause instanceof InterruptedException
                || cause instanceof NoSubscriberException
                || AccessRefusals.isRefusal(cause)
                || misses.isEmpty()
                || !misses.stream().allMatch(Miss::mayFallBack)) {
            return List.of();
        }
        CacheAccess cache = misses.get(0).cache;
        List<Hit> last = cache.engine().fallBack(misses.stream().map(Miss::load).toList(), cause);
        return last.stream().anyMatch(cache::isEvictedInTransaction) ? List.of() : last;
    }

    /** Does the same without blocking an event loop. */
    static CompletableFuture<List<Hit>> fallBackLater(List<Miss> misses, Throwable failure) {
        return EventLoops.isCurrentThread()
                        && !misses.isEmpty()
                        && misses.stream().allMatch(Miss::mayFallBack)
                ? CompletableFuture.supplyAsync(
                        () -> fallBack(misses, failure),
                        misses.get(0).cache.engine().workers())
                : CompletableFuture.completedFuture(fallBack(misses, failure));
    }

    boolean mayFallBack() {
        boolean byDefault = !cache.engine().settings().staleIfError().isZero();
        return load.current() != null || (policy == null ? byDefault : policy.answersErrors(byDefault));
    }

    /** Returns the value to answer with at once, if this is a refresh that is to run in the background. */
    @Nullable
    Hit answerAtOnce() {
        return cache.engine().settings().refreshMode() == RefreshMode.BACKGROUND ? load.current() : null;
    }

    /** Readies the method for the background, and tells whether it can run there. If not, its caller refreshes. */
    boolean leaveCaller() {
        // A loader that is passed by hand cannot be given copies, and is likely to read its key.
        return view == null ? ArgumentCopies.isImmutable(cache.engine(), key) : view.leaveCaller(cache.engine());
    }

    boolean keyStillHolds() {
        return isForThisThread() && (view == null || view.keyStillHolds());
    }

    boolean isForThisThread() {
        return load.isFor(cache.scopes().current());
    }

    /** Runs the loader of a {@code sync} method, or of a caller. */
    <T> T run(Callable<T> loader) throws Exception {
        if (view != null) {
            view.runsLoader(load);
        }
        return load.run(loader);
    }

    Terms termsOf(@Nullable Object result) {
        if (method != null) {
            method.returned(result);
        }
        return policy == null ? Terms.DEFAULT : policy.termsOf(result);
    }

    void complete(@Nullable Object result) {
        load.complete(result, termsOf(result));
    }

    /** The annotated call that has missed. */
    interface Origin {

        /** Readies the method to run once its caller has gone on, and tells whether it can. */
        boolean leaveCaller(Engine engine);

        /** Tells, after that, whether this thread has what the key is made of. */
        boolean keyStillHolds();

        void runsLoader(Load load);
    }
}
