package io.nearcache.jcache.internal;

import io.nearcache.internal.remote.link.UnavailableException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.cache.CacheException;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;

/** Runs the application's entry processors, and wraps what they throw as JCache asks. */
record Processors<K, V>(Updates<K, V> updates, Failures failures) {

    <T> @Nullable T invoke(K key, EntryProcessor<K, V, T> processor, Object[] arguments) {
        return failures.<@Nullable T>call(() -> updates.<@Nullable T>process(key, entry -> {
            try {
                return failures.call(() -> processor.process(entry, arguments));
            } catch (Exception e) {
                throw wrap(e);
            }
        }));
    }

    /** A key's failure is its result, unless the cluster is away from the start. */
    <T> Map<K, EntryProcessorResult<T>> invokeAll(List<K> keys, EntryProcessor<K, V, T> processor, Object[] arguments) {
        Map<K, EntryProcessorResult<T>> results = new LinkedHashMap<>();
        for (int i = 0; i < keys.size(); i++) {
            try {
                T result = invoke(keys.get(i), processor, arguments);
                if (result != null) {
                    results.put(keys.get(i), () -> result);
                }
            } catch (CacheException e) {
                if (i == 0 && e.getCause() instanceof UnavailableException) {
                    throw e;
                }
                results.put(keys.get(i), () -> {
                    throw wrap(e);
                });
            }
        }
        return results;
    }

    private static EntryProcessorException wrap(Exception failure) {
        return failure instanceof EntryProcessorException own ? own : new EntryProcessorException(failure);
    }
}
