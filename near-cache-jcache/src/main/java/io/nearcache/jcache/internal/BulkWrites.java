package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.jcache.internal.Updates.Style;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.integration.CacheWriterException;

/** Changes of many keys. Each key changes atomically, and the whole does not. */
final class BulkWrites<K, V> {

    private final SlotStore store;
    private final KeyTurns turns;
    private final Updates<K, V> updates;
    private final Backing<K, V> backing;
    private final Spread spread;

    BulkWrites(SlotStore store, KeyTurns turns, Updates<K, V> updates, Backing<K, V> backing, Spread spread) {
        this.store = store;
        this.turns = turns;
        this.updates = updates;
        this.backing = backing;
        this.spread = spread;
    }

    void putAll(Map<K, V> entries) {
        for (List<Address<K>> batch : Batches.of(addressesOf(entries.keySet()))) {
            Collection<Cache.Entry<? extends K, ? extends V>> unwritten = new ArrayList<>();
            for (Address<K> address : batch) {
                V value = requireNonNull(entries.get(address.key()));
                if (backing.writesThrough()) {
                    // So that the writer gets no value that the cache would refuse.
                    store.encode(address, value);
                }
                unwritten.add(new JCacheEntry<>(address.key(), value));
            }
            change(
                    batch,
                    () -> backing.writeAll(unwritten),
                    () -> unwritten.stream().map(Cache.Entry::getKey).toList(),
                    address -> updates.put(address, requireNonNull(entries.get(address.key())), Style.ALREADY_WRITTEN));
        }
    }

    void removeAll(Collection<K> keys) {
        for (List<Address<K>> batch : Batches.of(addressesOf(keys))) {
            List<K> undeleted = new ArrayList<>();
            batch.forEach(address -> undeleted.add(address.key()));
            change(batch, () -> backing.deleteAll(undeleted), () -> undeleted, this::removeEventually);
        }
    }

    /** Removes what the cache holds, key by key. An entry whose key cannot be read goes without a word. */
    @SuppressWarnings("unchecked") // Entries hold the cache's own types.
    void removeEach() {
        List<K> batch = new ArrayList<>();
        for (Iterator<Slot> slots = store.scanAndEndLoads(); slots.hasNext(); ) {
            Slot slot = slots.next();
            Object key = slot.keyIfReadable();
            if (key == null || Bucket.isName(key)) {
                store.evictEventually(slot.state().key());
            } else if (slot.isLive()) {
                batch.add((K) key);
            } else {
                // A load may be about to replace it.
                removeEventually(store.addressOf((K) key));
            }
            if (batch.size() == Batches.SIZE) {
                removeAll(batch);
                batch.clear();
            }
        }
        removeAll(batch);
    }

    private void removeEventually(Address<K> address) {
        try {
            updates.remove(address, Style.ALREADY_WRITTEN);
        } catch (UnavailableException queued) {
            // This caller wants no answer.
        }
    }

    /** Calls the writer, and then changes the keys that it has dealt with. */
    private void change(
            List<Address<K>> batch, Runnable write, Supplier<Collection<?>> unwritten, Consumer<Address<K>> change) {
        if (!backing.writesThrough()) {
            spread.forEach(batch, updates.isUnheard(), change);
            return;
        }
        turns.takeAll(batch.stream().map(Address::entry).toList(), () -> {
            CacheWriterException failure = null;
            try {
                write.run();
            } catch (CacheWriterException e) {
                failure = e;
            }
            Set<?> refused = failure == null ? Set.of() : new HashSet<>(unwritten.get());
            spread.forEach(
                    batch.stream()
                            .filter(address -> !refused.contains(address.key()))
                            .toList(),
                    false,
                    change);
            if (failure != null) {
                throw failure;
            }
        });
    }

    private List<Address<K>> addressesOf(Collection<K> keys) {
        return keys.stream().map(store::addressOf).toList();
    }
}
