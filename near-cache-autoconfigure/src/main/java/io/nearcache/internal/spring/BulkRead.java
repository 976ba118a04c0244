package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.PolicyCall;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** A batch on a cache of ours, which takes a few round trips however many keys it has. */
final class BulkRead<E extends @Nullable Object> implements Batch<E> {

    private final Map<E, Hit> hits;
    private final Map<E, Miss> misses = new LinkedHashMap<>();

    /** Takes the hits that are known already, and the keys of the other elements. */
    BulkRead(
            CacheAccess cache,
            Map<E, Hit> known,
            Map<E, Object> keys,
            Function<E, Expectation> expectations,
            Function<E, @Nullable PolicyCall> policies) {

        this.hits = new HashMap<>(known);
        Iterator<Load> loads = cache.beginAll(
                        List.copyOf(keys.values()),
                        keys.keySet().stream().map(expectations).toList())
                .iterator();
        keys.forEach((element, key) -> {
            Load load = loads.next();
            Hit hit = load.hit();
            if (hit != null) {
                hits.put(element, hit);
            } else {
                misses.put(
                        element,
                        new Miss(
                                cache,
                                key,
                                load,
                                expectations.apply(element) instanceof CallExpectation call ? call.method() : null,
                                policies.apply(element),
                                null));
            }
        });
    }

    /** {@link io.nearcache.NearCache#getAll}. */
    @SuppressWarnings("unchecked") // As with get(key, loader), the caller knows what its cache holds.
    static <K, V extends @Nullable Object> Map<K, V> getAll(
            CacheAccess cache,
            Collection<? extends K> wanted,
            Function<? super Set<K>, ? extends Map<K, ? extends V>> loader) {
        Map<K, Object> keys = new LinkedHashMap<>();
        wanted.forEach(key -> keys.put(key, Objects.requireNonNull(key, "A cache key must not be null")));
        BulkLoad<K> load = new BulkLoad<>(
                keys.keySet(),
                new BulkRead<>(cache, Collections.emptyMap(), keys, key -> Expectation.ANY, key -> null),
                (key, value) -> true,
                engine -> keys.keySet().stream().allMatch(key -> ArgumentCopies.isImmutable(engine, key))
                        ? () -> true
                        : null);
        Map<K, V> found = (Map<K, V>) load.run(missing -> Objects.requireNonNull(
                loader.apply(missing), "The bulk loader returned null. Return an empty map if it found nothing"));
        found.keySet().retainAll(keys.keySet());
        return found;
    }

    @Override
    public @Nullable ValueWrapper hit(E element) {
        return hits.get(element);
    }

    @Override
    public void complete(Map<E, ? extends @Nullable Object> results) {
        List<Load> fills = new ArrayList<>();
        misses.forEach((element, miss) -> {
            Object result = results.get(element);
            if (!results.containsKey(element)) {
                miss.load().abandon();
            } else if (miss.load().prepare(result, miss.termsOf(result))) {
                fills.add(miss.load());
            }
        });
        Load.fill(fills);
    }

    @Override
    public Map<E, Miss> misses() {
        return misses;
    }
}
