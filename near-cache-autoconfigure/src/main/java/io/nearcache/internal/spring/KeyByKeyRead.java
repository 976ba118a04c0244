package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Load;
import io.nearcache.internal.near.Hit;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheErrorHandler;

/** A batch on a wrapper or another provider's cache, which knows only single keys. */
final class KeyByKeyRead<E extends @Nullable Object> implements Batch<E> {

    private final Map<E, Object> keys;
    private final CacheErrorHandler errors;
    private final Map<E, ValueWrapper> hits = new HashMap<>();
    private final Map<E, Cache> missed = new LinkedHashMap<>();
    private final Map<E, Miss> misses = new LinkedHashMap<>();

    KeyByKeyRead(Map<E, Object> keys, CacheErrorHandler errors, Function<E, Cache> views) {
        this.keys = keys;
        this.errors = errors;
        try {
            keys.forEach((element, key) -> lookUp(element, key, views.apply(element)));
        } catch (RuntimeException e) {
            complete(Collections.emptyMap());
            throw e;
        }
    }

    @Override
    public @Nullable ValueWrapper hit(E element) {
        return hits.get(element);
    }

    @Override
    public void complete(Map<E, ? extends @Nullable Object> results) {
        missed.forEach((element, view) -> {
            if (results.containsKey(element)) {
                put(view, Objects.requireNonNull(keys.get(element)), results.get(element));
            } else if (view instanceof ReadView ours) {
                ours.endLoads(Load::abandon);
            }
        });
    }

    @Override
    public Map<E, Miss> misses() {
        return misses;
    }

    @Override
    public @Nullable Object translate(E element, Hit old) {
        ValueWrapper value = ((ReadView) Objects.requireNonNull(missed.get(element))).translate(old);
        return value == null ? null : value.get();
    }

    private void lookUp(E element, Object key, Cache view) {
        try {
            ValueWrapper hit = view.get(key);
            if (hit != null) {
                hits.put(element, hit);
                return;
            }
        } catch (RuntimeException e) {
            errors.handleCacheGetError(e, view, key);
        }
        if (view instanceof ReadView ours) {
            // A refresh in the background outlasts the invocation, which would end its load.
            ReadView detached = ours.detach();
            detached.openMisses().stream().findFirst().ifPresent(miss -> misses.put(element, miss));
            missed.put(element, detached);
        } else {
            missed.put(element, view);
        }
    }

    private void put(Cache view, Object key, @Nullable Object value) {
        try {
            view.put(key, value);
        } catch (RuntimeException e) {
            errors.handleCachePutError(e, view, key, value);
        }
    }
}
