package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.event.EventType;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** One listener with its filter. An asynchronous one has a thread of its own, which keeps its events in order. */
final class Registration<K, V> implements AutoCloseable {

    private static final Log logger = LogFactory.getLog(Registration.class);
    private static final int MAX_WAITING_EVENTS = 10_000;

    private final CacheEntryListener<K, V> listener;
    private final @Nullable CacheEntryEventFilter<? super K, ? super V> filter;
    private final @Nullable ExecutorService background;
    private final Semaphore room = new Semaphore(MAX_WAITING_EVENTS);
    private final AtomicBoolean closed = new AtomicBoolean();

    @SuppressWarnings("unchecked") // A listener only takes keys and values.
    Registration(CacheEntryListenerConfiguration<K, V> configuration, JCacheThreads threads) {
        var filters = configuration.getCacheEntryEventFilterFactory();
        this.listener = (CacheEntryListener<K, V>)
                requireNonNull(configuration.getCacheEntryListenerFactory(), "The listener factory is null")
                        .create();
        this.filter = filters == null ? null : filters.create();
        this.background = configuration.isSynchronous() ? null : threads.pool("listener", 1);
    }

    boolean isSynchronous() {
        return background == null;
    }

    boolean hears(EventType type) {
        return switch (type) {
            case CREATED -> listener instanceof CacheEntryCreatedListener;
            case UPDATED -> listener instanceof CacheEntryUpdatedListener;
            case REMOVED -> listener instanceof CacheEntryRemovedListener;
            case EXPIRED -> listener instanceof CacheEntryExpiredListener;
        };
    }

    /** Passes on an event of a type that the listener hears. */
    void send(CacheEntryEvent<K, V> event) {
        if (background == null) {
            deliver(event);
            return;
        }
        // A listener that falls behind slows the writers down. It may be a writer itself, so they do not wait for ever.
        boolean counted = awaitRoom();
        try {
            background.execute(() -> deliverLater(event, counted));
        } catch (RejectedExecutionException deregistered) {
            room.release();
        }
    }

    /** An asynchronous listener first gets the events that are waiting. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        Runnable closing = () -> Closeables.closeAll(Arrays.asList(listener, filter));
        if (background == null || room.availablePermits() == MAX_WAITING_EVENTS) {
            closing.run();
        } else {
            background.execute(closing);
        }
        if (background != null) {
            background.shutdown();
        }
    }

    private boolean awaitRoom() {
        try {
            return room.tryAcquire() || room.tryAcquire(1, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private void deliverLater(CacheEntryEvent<K, V> event, boolean counted) {
        try {
            deliver(event);
        } catch (RuntimeException e) {
            logger.warn("The listener " + listener.getClass().getName() + " failed", e);
        } finally {
            room.release(counted ? 1 : 0);
        }
    }

    private void deliver(CacheEntryEvent<K, V> event) {
        if (filter != null && !filter.evaluate(event)) {
            return;
        }
        List<CacheEntryEvent<? extends K, ? extends V>> events = List.of(event);
        switch (event.getEventType()) {
            case CREATED -> ((CacheEntryCreatedListener<K, V>) listener).onCreated(events);
            case UPDATED -> ((CacheEntryUpdatedListener<K, V>) listener).onUpdated(events);
            case REMOVED -> ((CacheEntryRemovedListener<K, V>) listener).onRemoved(events);
            case EXPIRED -> ((CacheEntryExpiredListener<K, V>) listener).onExpired(events);
        }
    }
}
