package io.nearcache.jcache;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.Cache;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;

/** A listener that notes each event as text. */
final class Events<K, V>
        implements CacheEntryCreatedListener<K, V>,
                CacheEntryUpdatedListener<K, V>,
                CacheEntryRemovedListener<K, V>,
                CacheEntryExpiredListener<K, V> {

    final List<String> heard = new CopyOnWriteArrayList<>();

    private final Runnable beforeEach;

    private Events(Runnable beforeEach) {
        this.beforeEach = beforeEach;
    }

    static <K, V> Events<K, V> of(Cache<K, V> cache) {
        return register(cache, true, () -> {});
    }

    static <K, V> Events<K, V> register(Cache<K, V> cache, boolean synchronous, Runnable beforeEach) {
        Events<K, V> events = new Events<>(beforeEach);
        cache.registerCacheEntryListener(
                new MutableCacheEntryListenerConfiguration<>(() -> events, null, true, synchronous));
        return events;
    }

    @Override
    public void onCreated(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
        note(events);
    }

    @Override
    public void onUpdated(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
        note(events);
    }

    @Override
    public void onRemoved(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
        note(events);
    }

    @Override
    public void onExpired(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
        note(events);
    }

    private void note(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
        beforeEach.run();
        events.forEach(event -> heard.add(event.getEventType() + " " + event.getKey() + "=" + event.getValue()));
    }
}
