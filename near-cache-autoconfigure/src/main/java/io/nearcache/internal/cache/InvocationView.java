package io.nearcache.internal.cache;

import io.nearcache.internal.cache.Lookups.Caller;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * A cache as one {@code @Cacheable} invocation sees it. Spring calls the same {@code put} for a fill and for a write;
 * here it is always a fill, made on the ticket that this view's own miss got, and dropped if there is none.
 */
final class InvocationView implements Cache {

    private final TieredCache cache;

    private volatile @Nullable Miss miss;

    InvocationView(TieredCache cache) {
        this.cache = cache;
    }

    /** Returns the caches, with a new view in place of each of ours. */
    static Collection<? extends Cache> of(Collection<? extends Cache> caches) {
        if (caches.size() == 1 && caches instanceof List<? extends Cache> list) {
            return list.get(0) instanceof TieredCache cache ? List.of(new InvocationView(cache)) : caches;
        }
        List<Cache> views = new ArrayList<>(caches.size());
        for (Cache cache : caches) {
            views.add(cache instanceof TieredCache ours ? new InvocationView(ours) : cache);
        }
        return views;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        ValueWrapper hit = cache.nearHit(key);
        return hit != null ? hit : cache.lookUp(key, Purpose.LOAD, ticket -> miss = new Miss(key, ticket));
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        return cache.retrieve(key, Purpose.LOAD, Caller.METHOD, ticket -> miss = new Miss(key, ticket));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        Miss own = takeMiss();
        // Spring passes the very key that it asked for, which the method may have changed since.
        if (own != null && own.key == key) {
            cache.fill(own.ticket, value);
        }
    }

    // A publisher that is subscribed to twice fills twice.
    private synchronized @Nullable Miss takeMiss() {
        Miss own = miss;
        miss = null;
        return own;
    }

    @Override
    public String getName() {
        return cache.getName();
    }

    @Override
    public Object getNativeCache() {
        return cache.getNativeCache();
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        return cache.get(key, type);
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        return cache.get(key, loader);
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return cache.retrieve(key, Caller.METHOD, loader);
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        return cache.putIfAbsent(key, value);
    }

    @Override
    public void evict(Object key) {
        cache.evict(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return cache.evictIfPresent(key);
    }

    @Override
    public void clear() {
        cache.clear();
    }

    @Override
    public boolean invalidate() {
        return cache.invalidate();
    }

    private record Miss(Object key, Ticket ticket) {}
}
