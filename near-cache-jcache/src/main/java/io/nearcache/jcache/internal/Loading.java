package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CompletionListener;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Fills entries from the loader. A slot is read before its load, so a write of the key meanwhile keeps the result out. */
@SuppressWarnings("unchecked") // Entries hold the cache's own types.
final class Loading<K, V> implements AutoCloseable {

    private static final Log logger = LogFactory.getLog(Loading.class);
    private static final int THREADS = 4;
    private static final long CLOSING_SECONDS = 2;

    private final SlotStore store;
    private final RunningLoads running;
    private final Updates<K, V> updates;
    private final Backing<K, V> backing;
    private final Spread spread;
    private final ExecutorService background;

    Loading(
            SlotStore store,
            RunningLoads running,
            Updates<K, V> updates,
            Backing<K, V> backing,
            Spread spread,
            JCacheThreads threads) {
        this.store = store;
        this.running = running;
        this.updates = updates;
        this.backing = backing;
        this.spread = spread;
        this.background = threads.pool("loader", THREADS);
    }

    /** Loads a key once for the callers on this instance. Without the cluster, each loads it, and nothing is stored. */
    @Nullable
    V load(Address<K> address) {
        if (store.isBypassed()) {
            return backing.load(address.key());
        }
        Function<Collection<K>, Map<K, V>> one =
                keys -> Collections.singletonMap(address.key(), backing.load(address.key()));
        try {
            return running.afterEarlier(address.entry(), () -> loadFrom(List.of(address), false, false, one))
                    .get(address.key());
        } catch (UnavailableException e) {
            return backing.load(address.key());
        }
    }

    Map<K, V> loadMissing(List<Address<K>> addresses) {
        try {
            return store.isBypassed() ? loadOnly(addresses) : loadFrom(addresses, false, false, backing::loadAll);
        } catch (UnavailableException e) {
            return loadOnly(addresses);
        }
    }

    private Map<K, V> loadOnly(List<Address<K>> addresses) {
        Map<K, V> loaded = new HashMap<>(
                backing.loadAll(addresses.stream().map(Address::key).toList()));
        loaded.values().removeIf(Objects::isNull);
        return loaded;
    }

    void loadInBackground(List<K> keys, boolean replace, @Nullable CompletionListener listener, Failures failures) {
        if (backing.loader() == null) {
            if (listener != null) {
                listener.onCompletion();
            }
            return;
        }
        background.execute(() -> {
            try {
                failures.run(
                        () -> loadFrom(keys.stream().map(store::addressOf).toList(), replace, true, backing::loadAll));
            } catch (RuntimeException | Error e) {
                report(e instanceof Exception exception ? exception : new CacheLoaderException(e), listener);
                return;
            }
            if (listener != null) {
                listener.onCompletion();
            }
        });
    }

    /** Gives the loads under way a moment to end, since their loader is closed next. */
    @Override
    public void close() {
        background.shutdown();
        try {
            if (!background.awaitTermination(CLOSING_SECONDS, TimeUnit.SECONDS)) {
                logger.warn("A cache was closed during a loadAll");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /**
     * Returns the values of the keys, found or loaded.
     *
     * @param mustStore whether losing the cluster after the load is a failure too, and not only losing it before
     */
    private Map<K, V> loadFrom(
            List<Address<K>> addresses, boolean replace, boolean mustStore, Function<Collection<K>, Map<K, V>> loader) {
        // Filling one key of a bucket outdates the slots of the others, so they are loaded in later rounds.
        Map<Key, Integer> seen = new HashMap<>();
        Map<Integer, List<Address<K>>> rounds = new TreeMap<>();
        for (Address<K> address : addresses) {
            rounds.computeIfAbsent(seen.merge(address.entry(), 1, Integer::sum), round -> new ArrayList<>())
                    .add(address);
        }
        Map<K, V> values = new ConcurrentHashMap<>();
        rounds.values().forEach(round -> loadRound(round, replace, mustStore, loader, values));
        return values;
    }

    private void loadRound(
            List<Address<K>> addresses,
            boolean replace,
            boolean mustStore,
            Function<Collection<K>, Map<K, V>> loader,
            Map<K, V> values) {
        Map<Address<K>, Slot> open = new ConcurrentHashMap<>();
        try {
            spread.forEach(addresses, true, address -> {
                Slot slot = store.readToLoad(address);
                V present = slot.isLive() && !replace ? (V) slot.valueIfReadable() : null;
                if (present == null) {
                    open.put(address, slot);
                } else {
                    values.put(address.key(), present);
                }
            });
            if (!open.isEmpty()) {
                Map<K, V> loaded = loader.apply(addresses.stream()
                        .filter(open::containsKey)
                        .map(Address::key)
                        .toList());
                fill(open, loaded, mustStore, values);
            }
        } finally {
            spread.forEach(List.copyOf(open.values()), true, store::release);
        }
    }

    /** Takes the slots that it uses up out of the open ones. */
    private void fill(Map<Address<K>, Slot> open, Map<K, V> loaded, boolean mustStore, Map<K, V> values) {
        spread.forEach(List.copyOf(open.keySet()), updates.isUnheard(), address -> {
            V value = loaded.get(address.key());
            if (value == null) {
                return;
            }
            values.put(address.key(), value);
            try {
                if (updates.fill(address, requireNonNull(open.get(address)), value)) {
                    open.remove(address);
                }
            } catch (UnavailableException e) {
                if (mustStore) {
                    throw e;
                }
            }
        });
    }

    private static void report(Exception failure, @Nullable CompletionListener listener) {
        if (listener != null) {
            listener.onException(failure);
        } else {
            logger.warn("A loadAll with no completion listener failed", failure);
        }
    }
}
