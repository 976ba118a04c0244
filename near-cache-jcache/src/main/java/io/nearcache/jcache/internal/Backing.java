package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.cache.Cache;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CacheWriterException;
import org.jspecify.annotations.Nullable;

/** The application's loader and writer, either of which may be absent. What they throw is wrapped as JCache asks. */
record Backing<K, V>(
        @Nullable CacheLoader<K, V> loader,
        boolean readThrough,
        @Nullable CacheWriter<K, V> writer) {

    boolean readsThrough() {
        return readThrough && loader != null;
    }

    boolean writesThrough() {
        return writer != null;
    }

    @Nullable
    V load(K key) {
        return callLoader(present -> present.load(key));
    }

    Map<K, V> loadAll(Collection<K> keys) {
        return Objects.requireNonNullElse(callLoader(present -> present.loadAll(keys)), Map.of());
    }

    void write(K key, V value) {
        callWriter(present -> present.write(new JCacheEntry<>(key, value)));
    }

    void delete(K key) {
        callWriter(present -> present.delete(key));
    }

    /** If it throws, the collection is left with the entries that were not written. */
    void writeAll(Collection<Cache.Entry<? extends K, ? extends V>> entries) {
        callWriter(present -> present.writeAll(entries));
    }

    /** If it throws, the collection is left with the keys that were not deleted. */
    void deleteAll(Collection<K> keys) {
        callWriter(present -> present.deleteAll(keys));
    }

    private <R> @Nullable R callLoader(Function<CacheLoader<K, V>, @Nullable R> call) {
        try {
            return call.apply(requireNonNull(loader));
        } catch (Exception e) {
            throw e instanceof CacheLoaderException own ? own : new CacheLoaderException(e);
        }
    }

    private void callWriter(Consumer<CacheWriter<K, V>> call) {
        try {
            if (writer != null) {
                call.accept(writer);
            }
        } catch (Exception e) {
            throw e instanceof CacheWriterException own ? own : new CacheWriterException(e);
        }
    }
}
