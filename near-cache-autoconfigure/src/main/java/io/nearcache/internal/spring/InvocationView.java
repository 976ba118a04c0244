package io.nearcache.internal.spring;

import io.nearcache.NearCache;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.near.Hit;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** The view of one {@code @Cacheable} invocation on a cache of ours. */
final class InvocationView extends ReadView {

    private final SpringCache cache;

    InvocationView(SpringCache cache, CacheOperationInvocationContext<?> context, Policies policies) {
        super(cache, context, policies);
        this.cache = cache;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        Hit hit = nearHit(key);
        if (hit != null) {
            return hit;
        }
        Load load = cache.access().begin(key, Purpose.LOAD, expectationOf(cache));
        if (load.hit() == null) {
            Invocation.note(this);
            add(missOf(cache, cache.access(), key, load));
        }
        return load.hit();
    }

    @Override
    @SuppressWarnings("unchecked") // The method knows what its cache holds.
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        Hit hit = nearHit(key);
        return (T) (hit != null ? hit.get() : cache.findOrLoad(key, loader, this));
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        Hit hit = nearHit(key);
        if (hit != null) {
            return CompletableFuture.completedFuture(hit);
        }
        Invocation.note(this);
        return answer(cache.retrieve(key, this));
    }

    @Override
    @SuppressWarnings("unchecked") // The method knows what its cache holds.
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        Hit hit = nearHit(key);
        return (CompletableFuture<T>)
                (hit != null ? CompletableFuture.completedFuture(hit.get()) : cache.retrieveOrLoad(key, loader, this));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        // Spring passes the very key that it asked for, which the method may have changed since.
        take(miss -> miss.key() == key).forEach(miss -> miss.complete(value));
    }

    @Override
    ReadView detach() {
        ReadView detached = new InvocationView(cache, context, policies);
        take(miss -> true).forEach(detached::add);
        return detached;
    }

    @Override
    void fill(@Nullable Object result) {
        take(miss -> true).forEach(miss -> miss.complete(result));
    }

    @Override
    ValueWrapper translate(Hit hit) {
        return hit;
    }

    @Override
    Expectation expectationOf(NearCache inner) {
        return new CallExpectation(policies, context, inner);
    }

    private @Nullable Hit nearHit(Object key) {
        return cache.access().nearHit(key, expectationOf(cache));
    }
}
