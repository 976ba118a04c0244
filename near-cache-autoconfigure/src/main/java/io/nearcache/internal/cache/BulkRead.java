package io.nearcache.internal.cache;

import io.nearcache.internal.cache.Outcome.Hit;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import io.nearcache.internal.remote.UnavailableException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.SimpleValueWrapper;

/** {@link io.nearcache.NearCache#getAll}. The bulk read, the leases and the fills have one deadline each. */
final class BulkRead {

    private final Tiers tiers;
    private final Lookups lookups;
    private final ReadPath reads;

    BulkRead(Tiers tiers, Lookups lookups, ReadPath reads) {
        this.tiers = tiers;
        this.lookups = lookups;
        this.reads = reads;
    }

    <K, V> Map<K, @Nullable V> getAll(
            Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, ? extends @Nullable V>> loader) {
        List<Item<K>> items = new ArrayList<>();
        for (K wanted : new LinkedHashSet<K>(keys)) {
            Item<K> item = new Item<>(wanted, tiers.encoder.key(wanted));
            item.outcome = item.key == null ? null : lookups.inProcess(item.key);
            items.add(item);
        }
        Deadline deadline = tiers.engine.link.deadline();
        if (fetch(items, deadline)) {
            // The cluster answers, and the time may have gone into decoding.
            deadline = tiers.engine.link.deadline();
        }
        Set<K> missing = new LinkedHashSet<>();
        for (Item<K> item : items) {
            if (item.key != null) {
                item.outcome = lookups.count(
                        item.outcome != null ? item.outcome : lookups.remotely(item.key, Purpose.LOAD, deadline));
            }
            if (!(item.outcome instanceof Hit)) {
                missing.add(item.wanted);
            }
        }
        Map<K, ? extends @Nullable V> loaded = Map.of();
        try {
            if (!missing.isEmpty()) {
                loaded = Objects.requireNonNull(
                        loader.apply(Collections.unmodifiableSet(missing)),
                        "The bulk loader returned null. Return an empty map if it found nothing");
            }
        } finally {
            endTickets(items, loaded);
        }
        return collect(items, loaded);
    }

    private <K> boolean fetch(List<Item<K>> items, Deadline deadline) {
        Map<Key, Item<K>> unknown = new LinkedHashMap<>();
        for (Item<K> item : items) {
            if (item.key != null && item.outcome == null) {
                unknown.put(item.key, item);
            }
        }
        if (unknown.isEmpty() || EventLoops.isCurrentThread()) {
            return false;
        }
        try {
            Map<Key, Tiers.Fetched> found = tiers.fetchAll(unknown.keySet(), deadline);
            unknown.forEach((key, item) -> {
                Tiers.Fetched fetched = found.get(key);
                if (fetched != null) {
                    item.outcome =
                            new Hit(new SimpleValueWrapper(fetched.value().object()), fetched.value());
                }
            });
            return true;
        } catch (UnavailableException e) {
            return false;
        }
    }

    private <K> void endTickets(List<Item<K>> items, Map<K, ?> loaded) {
        for (Item<K> item : items) {
            if (item.outcome instanceof Ticket ticket && loaded.containsKey(item.wanted)) {
                item.loaded = reads.encodeResult(ticket, loaded.get(item.wanted));
            }
        }
        Deadline deadline = tiers.engine.link.deadline();
        for (Item<K> item : items) {
            if (item.outcome instanceof Ticket ticket) {
                reads.complete(ticket, item.loaded, deadline);
            }
        }
    }

    @SuppressWarnings("unchecked") // As with get(key, loader), the caller knows what its cache holds.
    private static <K, V> Map<K, @Nullable V> collect(List<Item<K>> items, Map<K, ? extends @Nullable V> loaded) {
        Map<K, @Nullable V> result = new LinkedHashMap<>();
        for (Item<K> item : items) {
            if (item.outcome instanceof Hit hit) {
                result.put(item.wanted, (V) hit.wrapper().get());
            } else if (loaded.containsKey(item.wanted)) {
                result.put(item.wanted, loaded.get(item.wanted));
            }
        }
        return result;
    }

    private static final class Item<K> {

        final K wanted;
        final @Nullable Key key;

        @Nullable
        Outcome outcome;

        @Nullable
        Value loaded;

        Item(K wanted, @Nullable Key key) {
            this.wanted = wanted;
            this.key = key;
        }
    }
}
