package io.nearcache.jcache.internal;

import io.nearcache.internal.engine.AtomicPath;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryListenerException;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/** The listeners of one cache on this instance, which hear the changes that this instance makes. */
@SuppressWarnings("unchecked") // Entries hold the cache's own types.
final class Listeners<K, V> implements AutoCloseable {

    private final Cache<K, V> source;
    private final AtomicPath path;
    private final JCacheThreads threads;
    private final Map<CacheEntryListenerConfiguration<K, V>, Registration<K, V>> registered = new LinkedHashMap<>();

    private volatile List<Registration<K, V>> current = List.of();

    Listeners(Cache<K, V> source, AtomicPath path, JCacheThreads threads) {
        this.source = source;
        this.path = path;
        this.threads = threads;
    }

    synchronized void add(CacheEntryListenerConfiguration<K, V> configuration) {
        if (registered.containsKey(configuration)) {
            throw new IllegalArgumentException("This listener configuration is already registered");
        }
        registered.put(configuration, new Registration<>(configuration, threads));
        current = List.copyOf(registered.values());
    }

    synchronized void remove(CacheEntryListenerConfiguration<K, V> configuration) {
        Registration<K, V> registration = registered.remove(configuration);
        current = List.copyOf(registered.values());
        if (registration != null) {
            registration.close();
        }
    }

    synchronized List<CacheEntryListenerConfiguration<K, V>> configurations() {
        return List.copyOf(registered.keySet());
    }

    boolean isEmpty() {
        return current.isEmpty();
    }

    boolean hear(EventType type) {
        for (Registration<K, V> registration : current) {
            if (registration.hears(type)) {
                return true;
            }
        }
        return false;
    }

    boolean hearExpiries() {
        return hear(EventType.EXPIRED);
    }

    void stored(K key, V value, Slot before) {
        if (!before.isLive()) {
            send(EventType.CREATED, key, value, null);
        } else if (hear(EventType.UPDATED)) {
            send(EventType.UPDATED, key, value, (V) before.valueIfReadable());
        }
    }

    void removed(K key, Slot before) {
        if (hear(EventType.REMOVED)) {
            send(EventType.REMOVED, key, null, (V) before.valueIfReadable());
        }
    }

    void expired(Slot slot) {
        Object key = slot.keyIfReadable();
        if (key != null && !Bucket.isName(key)) {
            send(EventType.EXPIRED, (K) key, null, (V) slot.valueIfReadable());
        }
    }

    @Override
    public synchronized void close() {
        current.forEach(Registration::close);
        current = List.of();
    }

    /** One listener's failure does not keep the event from the others. */
    private void send(EventType type, K key, @Nullable V value, @Nullable V oldValue) {
        CacheEntryListenerException failure = null;
        for (Registration<K, V> registration : current) {
            try {
                if (registration.hears(type)) {
                    registration.send(eventFor(registration, type, key, value, oldValue));
                }
            } catch (RuntimeException e) {
                if (failure == null) {
                    failure = e instanceof CacheEntryListenerException own ? own : new CacheEntryListenerException(e);
                } else if (failure != e) {
                    failure.addSuppressed(e);
                }
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    /** The writer may have changed its objects by the time that an asynchronous listener runs. */
    private EntryEvent<K, V> eventFor(
            Registration<K, V> registration, EventType type, K key, @Nullable V value, @Nullable V oldValue) {
        boolean copied = !registration.isSynchronous();
        V shown = value == null ? oldValue : copied ? (V) path.copyOf(value) : value;
        return new EntryEvent<>(source, type, copied ? (K) path.copyOf(key) : key, shown, oldValue);
    }
}
