package io.nearcache.jcache.internal;

import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.engine.Engine;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import javax.cache.Cache;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Factory;
import javax.cache.event.EventType;
import javax.cache.integration.CacheWriter;
import org.jspecify.annotations.Nullable;

/** Makes the parts of one cache from its configuration, hands each those that it uses, and closes them. */
final class CacheParts<K, V> implements AutoCloseable {

    final EntryTypes types;
    final SlotStore store;
    final Listeners<K, V> listeners;
    final Statistics statistics = new Statistics();
    final Updates<K, V> updates;
    final BulkWrites<K, V> bulk;
    final Loading<K, V> loading;
    final Reads<K, V> reads;
    final Backing<K, V> backing;
    final Expiries expiries;

    /** The latest first, so that each part is closed before those that it uses. */
    private final Deque<Object> made = new ArrayDeque<>();

    @SuppressWarnings("unchecked") // A writer only takes keys and values.
    CacheParts(
            Cache<K, V> source,
            CompleteConfiguration<K, V> configuration,
            Engine engine,
            Duration patience,
            JCacheThreads threads) {
        AtomicPath path = engine.atomic();
        this.types = new EntryTypes(configuration.getKeyType(), configuration.getValueType());
        this.store = new SlotStore(engine);
        this.listeners = own(new Listeners<>(source, path, threads));
        try {
            types.allowIn(path);
            this.expiries =
                    new Expiries(own(configuration.getExpiryPolicyFactory().create()));
            this.backing = new Backing<>(
                    make(configuration.getCacheLoaderFactory()),
                    configuration.isReadThrough(),
                    configuration.isWriteThrough()
                            ? (CacheWriter<K, V>) make(configuration.getCacheWriterFactory())
                            : null);
            configuration.getCacheEntryListenerConfigurations().forEach(listeners::add);
        } catch (RuntimeException e) {
            Closeables.closeAll(made);
            throw e;
        }
        var turns = new KeyTurns(path, patience);
        var watch = own(new ExpiryWatch(path, store, turns, listeners, threads));
        var accesses =
                new Accesses(path, store, expiries, watch, engine.settings().evictionSize());
        this.updates =
                new Updates<>(path, store, turns, types, backing, expiries, accesses, watch, listeners, statistics);
        var spread = own(new Spread(threads));
        this.bulk = new BulkWrites<>(store, turns, updates, backing, spread);
        this.loading = own(new Loading<>(store, new RunningLoads(patience), updates, backing, spread, threads));
        this.reads = new Reads<>(store, accesses, watch, loading, statistics, backing.readsThrough());
    }

    /** Tells whether anybody would notice which entries a removal of all takes away. */
    boolean watchesRemovals() {
        return backing.writesThrough() || statistics.isEnabled() || listeners.hear(EventType.REMOVED);
    }

    @Override
    public void close() {
        Closeables.closeAll(made);
    }

    private <T> @Nullable T make(@Nullable Factory<T> factory) {
        return factory == null ? null : own(factory.create());
    }

    private <T> T own(T part) {
        made.push(part);
        return part;
    }
}
