package io.nearcache.internal.spring;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.near.Hit;
import java.util.AbstractCollection;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.ConcurrentMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.support.NullValue;
import org.springframework.core.log.LogFormatUtils;
import org.springframework.util.Assert;

/**
 * A native cache: the entries of this thread's tenant as a map. As in Spring's own map, {@link NullValue} stands for a cached null.
 * It equals only itself and prints only its name, since frameworks ask for both, and a map's would read the whole cluster.
 */
final class NearCacheMap extends AbstractMap<Object, Object> implements ConcurrentMap<Object, Object> {

    private final Cache cache;
    private final CacheAccess access;
    private final Engine engine;

    NearCacheMap(Cache cache, CacheAccess access) {
        this.cache = cache;
        this.access = access;
        this.engine = access.engine();
    }

    Cache cache() {
        return cache;
    }

    @Override
    public @Nullable Object get(Object key) {
        Hit near = access.nearHit(Objects.requireNonNull(key), Expectation.ANY);
        return held(near != null ? near : access.get(key));
    }

    @Override
    public boolean containsKey(Object key) {
        return get(key) != null;
    }

    @Override
    public @Nullable Object put(Object key, Object value) {
        Object cached = cached(value);
        Hit before = find(key);
        cache.put(key, cached);
        return held(before);
    }

    @Override
    public @Nullable Object remove(Object key) {
        Hit before = find(key);
        cache.evict(key);
        return held(before);
    }

    @Override
    public @Nullable Object putIfAbsent(Object key, Object value) {
        return held(cache.putIfAbsent(Objects.requireNonNull(key), cached(value)));
    }

    /** It is a load, so that an evict while the function runs is not overwritten. */
    @Override
    public @Nullable Object computeIfAbsent(Object key, Function<? super Object, ?> function) {
        Load load = access.begin(Objects.requireNonNull(key), Purpose.EXCLUSIVE_LOAD, Expectation.ANY);
        if (load.hit() != null) {
            return held(load.hit());
        }
        Miss miss = new Miss(access, key, load, null, null, null);
        try {
            Object value = miss.run(() -> function.apply(key));
            if (value != null) {
                miss.complete(cached(value));
            } else {
                load.close();
            }
            return value;
        } catch (Exception e) {
            throw Results.sneak(e);
        }
    }

    @Override
    public @Nullable Object computeIfPresent(Object key, BiFunction<? super Object, ? super Object, ?> function) {
        return orEvict(key, ConcurrentMap.super.computeIfPresent(key, function));
    }

    @Override
    public @Nullable Object compute(Object key, BiFunction<? super Object, ? super @Nullable Object, ?> function) {
        return orEvict(key, ConcurrentMap.super.compute(key, function));
    }

    @Override
    public boolean remove(Object key, @Nullable Object value) {
        return value != null && replaceIf(key, holds(value), null) != null;
    }

    @Override
    public boolean replace(Object key, Object before, Object value) {
        return replaceIf(key, holds(before), Objects.requireNonNull(value)) != null;
    }

    @Override
    public @Nullable Object replace(Object key, Object value) {
        return held(replaceIf(key, any -> true, Objects.requireNonNull(value)));
    }

    @Override
    public void clear() {
        cache.clear();
    }

    @Override
    public boolean isEmpty() {
        return !entrySet().iterator().hasNext();
    }

    @Override
    public int size() {
        return (int) Math.min(Integer.MAX_VALUE, entrySet().stream().count());
    }

    @Override
    public Set<Object> keySet() {
        return new View<>(Entry::getKey, this::containsKey, key -> remove(key) != null);
    }

    @Override
    public Set<Entry<Object, Object>> entrySet() {
        return new View<>(
                entry -> entry,
                any -> any instanceof Entry<?, ?> entry
                        && Objects.deepEquals(held(find(entry.getKey())), entry.getValue()),
                any -> any instanceof Entry<?, ?> entry && remove(entry.getKey(), entry.getValue()));
    }

    @Override
    public Collection<Object> values() {
        return new AbstractCollection<>() {
            @Override
            public Iterator<Object> iterator() {
                return new Entries<>(Entry::getValue);
            }

            @Override
            public Spliterator<Object> spliterator() {
                return Spliterators.spliteratorUnknownSize(iterator(), Spliterator.CONCURRENT);
            }

            @Override
            public int size() {
                return NearCacheMap.this.size();
            }
        };
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    @Override
    public int hashCode() {
        return System.identityHashCode(this);
    }

    @Override
    public String toString() {
        return "Near cache " + LogFormatUtils.formatValue(cache.getName(), 200, true);
    }

    /** A transaction that may have changed something holds its writes back, so they are atomic only for itself. */
    private @Nullable Hit replaceIf(Object key, Predicate<Hit> test, @Nullable Object value) {
        requireMayWait();
        ChangeSet changes = value == null ? engine.toEvict(key) : engine.toPut(key, cached(value));
        Buffers transaction = access.transactions().current();
        if (transaction == null || !transaction.mayHaveChanged()) {
            Key encoded = engine.encode(key);
            access.noteRead(encoded);
            return engine.replaceIf(encoded, test, changes);
        }
        Hit present = findToChange(key);
        if (present == null || !test.test(present)) {
            return null;
        }
        access.write(changes, engine::newWrite, null);
        return present;
    }

    private @Nullable Object orEvict(Object key, @Nullable Object computed) {
        if (computed == null) {
            var unused = findToChange(key);
        }
        return computed;
    }

    /** An entry that a bypass or an outage hides is evicted, or else it would come back without the change. */
    private @Nullable Hit findToChange(Object key) {
        Load load = access.begin(Objects.requireNonNull(key), Purpose.READ, Expectation.ANY);
        if (load.isBlindMiss()) {
            cache.evict(key);
        }
        return load.hit();
    }

    private @Nullable Hit find(Object key) {
        return access.begin(Objects.requireNonNull(key), Purpose.READ, Expectation.ANY)
                .hit();
    }

    private static Predicate<Hit> holds(Object value) {
        Objects.requireNonNull(value);
        return hit -> Objects.deepEquals(held(hit), value);
    }

    private static @Nullable Object held(@Nullable ValueWrapper hit) {
        return hit == null ? null : Objects.requireNonNullElse(hit.get(), NullValue.INSTANCE);
    }

    private static @Nullable Object cached(Object value) {
        return Objects.requireNonNull(value) instanceof NullValue ? null : value;
    }

    private static void requireMayWait() {
        Assert.state(
                !EventLoops.isCurrentThread(),
                "This call of a native cache needs an answer from the cluster, which would block this event loop."
                        + " Make it on Schedulers.boundedElastic()");
    }

    private final class View<T> extends AbstractSet<T> {

        private final Function<Entry<Object, Object>, T> part;
        private final Predicate<Object> contains;
        private final Predicate<Object> remove;

        View(Function<Entry<Object, Object>, T> part, Predicate<Object> contains, Predicate<Object> remove) {
            this.part = part;
            this.contains = contains;
            this.remove = remove;
        }

        @Override
        public Iterator<T> iterator() {
            return new Entries<>(part);
        }

        @Override
        public Spliterator<T> spliterator() {
            return Spliterators.spliteratorUnknownSize(iterator(), Spliterator.CONCURRENT);
        }

        @Override
        public boolean contains(Object element) {
            return contains.test(element);
        }

        @Override
        public boolean remove(Object element) {
            return remove.test(element);
        }

        @Override
        public boolean isEmpty() {
            return NearCacheMap.this.isEmpty();
        }

        @Override
        public int size() {
            return NearCacheMap.this.size();
        }
    }

    private final class Entries<T> implements Iterator<T> {

        private final Iterator<Entry<Object, Hit>> entries;
        private final Function<Entry<Object, Object>, T> part;
        private @Nullable Object lastKey;

        Entries(Function<Entry<Object, Object>, T> part) {
            requireMayWait();
            Buffers transaction = access.transactions().current();
            TransactionBuffer buffer = transaction == null ? null : transaction.existing(engine);
            this.entries = engine.entries(buffer == null ? List.of() : buffer.values());
            this.part = part;
        }

        @Override
        public boolean hasNext() {
            return entries.hasNext();
        }

        @Override
        public T next() {
            Entry<Object, Hit> next = entries.next();
            lastKey = next.getKey();
            return part.apply(Map.entry(next.getKey(), Objects.requireNonNull(held(next.getValue()))));
        }

        @Override
        public void remove() {
            Object key = lastKey;
            Assert.state(key != null, "Call next() before each remove()");
            lastKey = null;
            cache.evict(key);
        }
    }
}
