package io.nearcache.internal.spring;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Scopes;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;

/** The evicts that follow one call of a {@code @CacheEvictEach} or {@code @CacheEvictTags} method, in one cache. */
final class BulkEvict implements WriteView.Plan {

    private final Cache cache;
    private final EvictedKeys keys;
    private final WriteView view;

    BulkEvict(Cache cache, EvictedKeys keys) {
        this.cache = Views.undecorated(cache);
        this.keys = keys;
        this.view = Views.forWrites(this.cache, this);
    }

    void run(CacheErrorHandler handler) {
        try {
            evict();
        } catch (RuntimeException e) {
            report(e, handler, cache);
        }
    }

    @Override
    public void evictWithoutResult(WriteView unused) {
        keys.finishWithoutResult();
        evict();
    }

    @Override
    public ChangeSet changesAhead(CacheAccess written, Scopes.@Nullable Call tenant) {
        return keys.isAll() ? ChangeSet.of(new Change.Clear()) : written.toEvictAll(keys.toList(), tenant);
    }

    @Override
    public void report(RuntimeException failure, CacheErrorHandler handler, Cache written) {
        handler.handleCacheEvictError(failure, written, keys.toList());
    }

    private void evict() {
        if (keys.isAll()) {
            view.clear();
        } else {
            view.evictAll(keys.toList());
        }
    }
}
