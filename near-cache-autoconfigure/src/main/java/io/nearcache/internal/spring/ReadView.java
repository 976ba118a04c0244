package io.nearcache.internal.spring;

import io.nearcache.NearCache;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.near.Hit;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/**
 * A cache as one {@code @Cacheable} invocation sees it. Spring calls the same {@code put} for a fill and for a write; here it
 * is a fill, which completes the load that this view's own miss began, and dropped if there is none.
 */
abstract class ReadView extends ForwardingCache implements Miss.Origin {

    final CacheOperationInvocationContext<?> context;
    final Policies policies;

    // Guarded by this.
    private List<Miss> misses = List.of();
    private volatile boolean answeredLater;
    private volatile @Nullable Load syncLoad;
    private volatile @Nullable AskedKey askedKey;

    ReadView(Cache cache, CacheOperationInvocationContext<?> context, Policies policies) {
        super(cache);
        this.context = context;
        this.policies = policies;
    }

    /** Returns a view that has taken over the misses, so that Spring's {@code put} on this one stores nothing. */
    abstract ReadView detach();

    /** Stores a result under the key that was asked for. */
    abstract void fill(@Nullable Object result);

    /** Returns a value of the cache inside as the method's caller would get it. */
    abstract @Nullable ValueWrapper translate(Hit hit);

    /** Returns the misses that have had no result yet. */
    synchronized List<Miss> openMisses() {
        return misses;
    }

    /** Returns the loads whose result the caller waits for. */
    final Stream<Load> loadsOfCaller() {
        return Stream.concat(openMisses().stream().map(Miss::load), Stream.ofNullable(syncLoad));
    }

    @Override
    public final void runsLoader(Load load) {
        syncLoad = load;
    }

    final @Nullable AsyncCall asyncCall() {
        return context instanceof AsyncOperation read ? read.call() : null;
    }

    /** The first call has to come before the caller goes on. */
    final AskedKey askedKey(Engine engine) {
        AskedKey known = askedKey != null ? askedKey : new AskedKey(engine, (Operation) context);
        askedKey = known;
        return known;
    }

    @Override
    public boolean leaveCaller(Engine engine) {
        AsyncCall call = asyncCall();
        if (call != null && call.hasOutcome()) {
            return false;
        }
        return context instanceof Operation read
                ? ArgumentCopies.replace(engine, read.realMethod(), read.arguments(), askedKey(engine)::isGivenBy)
                : Arrays.stream(context.getArgs()).allMatch(each -> ArgumentCopies.isImmutable(engine, each));
    }

    @Override
    public final boolean keyStillHolds() {
        AskedKey known = askedKey;
        return known == null || known.stillHolds();
    }

    /** Spring does not tell a cache that a method threw, or that {@code unless} held. */
    void endLoads(Consumer<Load> end) {
        take(miss -> true).forEach(miss -> end.accept(miss.load()));
    }

    /** Tells whether Spring was given a future, and so runs the method from a pipeline of its own. */
    final boolean hasAnsweredLater() {
        return answeredLater;
    }

    final @Nullable CompletableFuture<?> answer(@Nullable CompletableFuture<?> later) {
        answeredLater = later != null;
        return later;
    }

    /** Returns what the method expects of the values of a cache of ours, which may be inside this one. */
    abstract Expectation expectationOf(NearCache inner);

    final Miss missOf(Cache asked, CacheAccess cache, Object key, Load load) {
        // Behind a wrapper, the value need not be the method's own.
        CachedMethod method = asked == behind(this) ? policies.methodOf(context) : null;
        return new Miss(cache, key, load, method, policies.apply(context, asked), this);
    }

    final synchronized void add(Miss miss) {
        misses = Stream.concat(misses.stream(), Stream.of(miss)).toList();
    }

    // A publisher that is subscribed to twice fills twice.
    final synchronized List<Miss> take(Predicate<Miss> wanted) {
        List<Miss> taken = misses.stream().filter(wanted).toList();
        misses = taken.size() == misses.size()
                ? List.of()
                : misses.stream().filter(wanted.negate()).toList();
        return taken;
    }
}
