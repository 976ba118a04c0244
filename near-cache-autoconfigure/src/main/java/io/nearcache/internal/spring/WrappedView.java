package io.nearcache.internal.spring;

import io.nearcache.NearCache;
import io.nearcache.internal.diagnosis.CachedMethodName;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.near.Hit;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/**
 * The view of one {@code @Cacheable} invocation on somebody's wrapper around our caches. The wrapper still gets every call,
 * and may change its key or value. The view is bound to the thread meanwhile, so that the cache inside can tell a fill from
 * a write.
 */
final class WrappedView extends ReadView {

    private static final ThreadLocal<@Nullable WrappedView> current = new ThreadLocal<>();

    /** Keeps the thread-local off the hit path of an application that has no wrapper. */
    private static volatile boolean anyInUse;

    private final Cache wrapper;
    private volatile @Nullable Object asked;

    /** The method's own result. The wrapper may pass it on changed, and after the invocation has ended. */
    private volatile @Nullable ValueWrapper result;

    /** What the cache inside is to answer, in place of a lookup. */
    private volatile @Nullable Hit replayed;

    /** Tells whether a value that comes out of the wrapper suits the method, given the last that the cache inside has found. */
    private volatile Predicate<@Nullable Object> suits = value -> true;

    /** Set once one did not, so that the cache inside misses when it is asked again. */
    private volatile boolean refuses;

    WrappedView(Cache wrapper, CacheOperationInvocationContext<?> context, Policies policies) {
        super(wrapper, context, policies);
        this.wrapper = wrapper;
    }

    /** Returns the view whose call this thread is making. */
    static @Nullable WrappedView current() {
        return anyInUse ? current.get() : null;
    }

    /** Runs the method, whose own use of caches is none of a view's business. */
    static void unbound(Runnable method) {
        ThreadBinding.run(current, null, method);
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        asked = key;
        Invocation.note(this);
        ValueWrapper hit = bound(this, () -> wrapper.get(key));
        return hit == null || accept(hit.get()) ? hit : bound(this, () -> wrapper.get(key));
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        Supplier<@Nullable T> ask = () -> bound(
                this,
                () -> wrapper.get(key, () -> {
                    WrappedView outer = current.get();
                    current.remove();
                    try {
                        T loaded = loader.call();
                        policies.methodOf(context).returned(loaded);
                        return loaded;
                    } finally {
                        current.set(outer);
                    }
                }));
        T value = ask.get();
        return accept(value) ? value : ask.get();
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        asked = key;
        Invocation.note(this);
        Supplier<@Nullable CompletableFuture<?>> ask = () -> bound(this, () -> wrapper.retrieve(key));
        CompletableFuture<?> first = ask.get();
        // Spring takes any future for an answer that comes later.
        if (first == null || first.isCompletedExceptionally()) {
            return answer(first);
        }
        if (first.isDone()) {
            return answer(acceptLookup(first.join()) ? first : ask.get());
        }
        return answer(first.thenCompose(hit -> {
            CompletableFuture<?> outcome = acceptLookup(hit) ? first : ask.get();
            return outcome == null
                    ? CompletableFuture.completedFuture(null)
                    : outcome.<@Nullable Object>thenApply(any -> any);
        }));
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        Supplier<CompletableFuture<T>> ask = () -> bound(this, () -> wrapper.retrieve(key, () -> bound(null, loader)));
        return ask.get().thenCompose(value -> accept(value) ? CompletableFuture.completedFuture(value) : ask.get());
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        policies.methodOf(context).returned(value);
        result = Hit.of(value);
        ThreadBinding.follow(current, this, () -> wrapper.put(key, value));
    }

    @Override
    synchronized List<Miss> openMisses() {
        return result == null ? super.openMisses() : List.of();
    }

    @Override
    void endLoads(Consumer<Load> end) {
        openMisses().forEach(miss -> end.accept(miss.load()));
    }

    @Override
    public boolean leaveCaller(Engine engine) {
        boolean leaves = super.leaveCaller(engine);
        if (leaves && context instanceof Operation read) {
            // The key of the fill, which has to be made of the copies too.
            asked = read.keyAhead();
        }
        return leaves;
    }

    @Override
    ReadView detach() {
        WrappedView detached = new WrappedView(wrapper, context, policies);
        detached.asked = asked;
        take(miss -> true).forEach(detached::add);
        return detached;
    }

    @Override
    void fill(@Nullable Object value) {
        put(Objects.requireNonNull(asked), value);
    }

    @Override
    @Nullable
    ValueWrapper translate(Hit hit) {
        replayed = hit;
        ValueWrapper value = bound(this, () -> wrapper.get(Objects.requireNonNull(asked)));
        return value != null && suits.test(value.get()) ? value : null;
    }

    /** The wrapper may change the value, so that is judged once it has come out. */
    @Override
    Expectation expectationOf(NearCache inner) {
        CallExpectation outer = new CallExpectation(policies, context, inner);
        return new Expectation() {
            @Override
            public boolean accepts(Hit hit) {
                boolean accepted =
                        !refuses && outer.mayAccept(hit) && outer.method().mayAccept(hit);
                suits = value -> !accepted || outer.accepts(Hit.of(value, hit.guard()));
                return accepted;
            }

            @Override
            public CachedMethodName asker() {
                return outer.asker();
            }

            @Override
            public boolean needsAge() {
                return outer.needsAge();
            }
        };
    }

    boolean isReplaying() {
        return replayed != null;
    }

    @Nullable
    ValueWrapper lookUp(NearCache asked, CacheAccess cache, Object key) {
        if (replayed != null) {
            return replayed;
        }
        Load load = cache.begin(key, Purpose.LOAD, expectationOf(asked));
        if (load.hit() == null) {
            add(missOf(asked, cache, key, load));
        }
        return load.hit();
    }

    /** Takes a put that the wrapper passed on, unless it is a write of the wrapper's own, beside the fill. */
    boolean fill(CacheAccess cache, Object key, @Nullable Object value) {
        Engine engine = cache.engine();
        List<Miss> misses = super.openMisses();
        for (Miss miss : misses) {
            if (miss.cache() == cache
                    && (miss.key() == key
                            || miss.load()
                                    .key()
                                    .equals(engine.encode(engine.scopes()
                                            .keyOf(miss.load().key().scope(), key))))) {
                ValueWrapper own = result;
                miss.load().complete(value, miss.termsOf(own == null ? value : own.get()));
                return true;
            }
        }
        // The value may be the method's, on a thread that has another tenant by now.
        return misses.isEmpty() || !misses.stream().allMatch(Miss::isForThisThread);
    }

    private boolean acceptLookup(@Nullable Object hit) {
        return hit == null || accept(hit instanceof ValueWrapper found ? found.get() : hit);
    }

    private boolean accept(@Nullable Object value) {
        refuses = !suits.test(value);
        return !refuses;
    }

    private static <T extends @Nullable Object> T bound(@Nullable WrappedView view, Supplier<T> call) {

        if (!anyInUse) {
            anyInUse = true;
        }
        return ThreadBinding.call(current, view, call);
    }
}
