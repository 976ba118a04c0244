package io.nearcache.jcache.internal;

import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.jcache.internal.SlotStore.Read;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** One read: the near copy, the cluster, and then the loader. Without the cluster it is a miss. */
@SuppressWarnings("unchecked") // Entries hold the cache's own types.
final class Reads<K, V> {

    private final SlotStore store;
    private final Accesses accesses;
    private final ExpiryWatch watch;
    private final Loading<K, V> loading;
    private final Statistics statistics;
    private final boolean readsThrough;

    Reads(
            SlotStore store,
            Accesses accesses,
            ExpiryWatch watch,
            Loading<K, V> loading,
            Statistics statistics,
            boolean readsThrough) {
        this.store = store;
        this.accesses = accesses;
        this.watch = watch;
        this.loading = loading;
        this.statistics = statistics;
        this.readsThrough = readsThrough;
    }

    @Nullable
    V get(K key) {
        long start = statistics.start();
        Address<K> address = store.addressOf(key);
        V value = near(address);
        if (value == null) {
            Map<K, V> found = new HashMap<>(2);
            fetch(List.of(address), found);
            value = found.get(key);
        }
        statistics.countGet(value != null, start);
        return value == null && readsThrough ? loading.load(address) : value;
    }

    Map<K, V> getAll(List<K> keys) {
        long start = statistics.start();
        Map<K, V> found = new LinkedHashMap<>();
        List<Address<K>> missing = new ArrayList<>();
        for (K key : keys) {
            Address<K> address = store.addressOf(key);
            V value = near(address);
            if (value == null) {
                missing.add(address);
            } else {
                found.put(key, value);
            }
        }
        Batches.of(missing).forEach(batch -> fetch(batch, found));
        missing.removeIf(address -> found.containsKey(address.key()));
        statistics.countGets(found.size(), missing.size(), start);
        if (readsThrough) {
            found.putAll(loading.loadMissing(missing));
        }
        return found;
    }

    /** Counts as no use of the entry. */
    boolean contains(K key) {
        Address<K> address = store.addressOf(key);
        return store.hasNearCopy(address) || store.read(address).isLive();
    }

    /** Returns the entry of a slot that an iterator has come to, if it is live and readable. */
    Cache.@Nullable Entry<K, V> entryOf(Slot slot) {
        Object key = slot.isLive() ? slot.keyIfReadable() : null;
        Object value = key == null ? null : slot.valueIfReadable();
        return key == null || value == null ? null : new JCacheEntry<>((K) key, (V) value);
    }

    /** Counts an entry that an iterator returns. */
    void iterated(K key, Slot slot) {
        statistics.countGet(true, statistics.start());
        Address<K> address = store.addressOf(key);
        if (address.inBucket()) {
            // The access of a neighbour has outdated the slot.
            accesses.ofCopy(address);
        } else {
            accesses.of(address, slot);
        }
    }

    private @Nullable V near(Address<K> address) {
        V value = (V) store.nearValue(address);
        if (value != null) {
            accesses.ofCopy(address);
        }
        return value;
    }

    private void fetch(List<Address<K>> addresses, Map<K, V> found) {
        try {
            for (Read<K> read : store.fetch(addresses)) {
                V value = (V) read.value();
                if (value != null) {
                    found.put(read.address().key(), value);
                    accesses.of(read.address(), read.slot());
                } else {
                    watch.reap(read.slot());
                }
            }
        } catch (UnavailableException e) {
            // A cache may always miss, and its caller can then still do its work.
        }
    }
}
