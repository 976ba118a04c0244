package io.nearcache.internal.spring;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.near.Hit;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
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

    /** Keeps the thread-local off the hit path of an application that has no tagged method behind a wrapper. */
    private static volatile boolean anyNeedsTags;

    private final Cache wrapper;
    private volatile @Nullable Object asked;

    /** The method's own result. The wrapper may pass it on changed, and after the invocation has ended. */
    private volatile @Nullable ValueWrapper result;

    /** What the cache inside is to answer, in place of a lookup. */
    private volatile @Nullable Hit replayed;

    WrappedView(Cache wrapper, CacheOperationInvocationContext<?> context, Policies policies) {
        super(wrapper, context, policies);
        this.wrapper = wrapper;
    }

    /** Returns the view whose call this thread is making. */
    static @Nullable WrappedView current() {
        return current.get();
    }

    /** Runs the method, whose own use of caches is none of a view's business. */
    static void unbound(Runnable method) {
        ThreadBinding.run(current, null, method);
    }

    static boolean isAskingForTags() {
        WrappedView view = anyNeedsTags ? current.get() : null;
        return view != null && view.needsTags();
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        asked = key;
        Invocation.note(this);
        return bound(this, () -> wrapper.get(key));
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        return bound(
                this,
                () -> wrapper.get(key, () -> {
                    WrappedView outer = current.get();
                    current.remove();
                    try {
                        return loader.call();
                    } finally {
                        current.set(outer);
                    }
                }));
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        asked = key;
        Invocation.note(this);
        return answer(bound(this, () -> wrapper.retrieve(key)));
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return bound(this, () -> wrapper.retrieve(key, () -> bound(null, loader)));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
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
        return bound(this, () -> wrapper.get(Objects.requireNonNull(asked)));
    }

    @Nullable
    ValueWrapper lookUp(Cache asked, CacheAccess cache, Object key) {
        if (replayed != null) {
            return replayed;
        }
        Load load = cache.begin(key, Purpose.LOAD, needsTags());
        if (load.hit() == null) {
            add(missOf(asked, cache, key, load));
        }
        return load.hit();
    }

    /** Takes a put that the wrapper passed on, unless it is a write of the wrapper's own, beside the fill. */
    boolean fill(CacheAccess cache, Object key, @Nullable Object value) {
        Key encoded = cache.engine().encode(key);
        List<Miss> misses = super.openMisses();
        for (Miss miss : misses) {
            if (miss.cache() == cache && (miss.key() == key || miss.load().key().equals(encoded))) {
                ValueWrapper own = result;
                miss.load().complete(value, miss.termsOf(own == null ? value : own.get()));
                return true;
            }
        }
        return misses.isEmpty();
    }

    private static <T extends @Nullable Object> T bound(@Nullable WrappedView view, Supplier<T> call) {
        if (view != null && !anyNeedsTags && view.needsTags()) {
            anyNeedsTags = true;
        }
        return ThreadBinding.call(current, view, call);
    }
}
