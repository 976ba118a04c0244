package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** Goes through the entries in the cluster, a page at a time, and leaves the near tier as it is. */
final class EntryIterator<K, V> implements Iterator<Cache.Entry<K, V>> {

    private final Iterator<Slot> slots;
    private final Reads<K, V> reads;
    private final Consumer<K> remover;
    private final Failures failures;

    private @Nullable Upcoming<K, V> upcoming;
    private @Nullable K last;

    EntryIterator(Iterator<Slot> slots, Reads<K, V> reads, Consumer<K> remover, Failures failures) {
        this.slots = slots;
        this.reads = reads;
        this.remover = remover;
        this.failures = failures;
    }

    @Override
    public boolean hasNext() {
        while (upcoming == null && failures.call(slots::hasNext)) {
            Slot slot = slots.next();
            Cache.Entry<K, V> entry = reads.entryOf(slot);
            upcoming = entry == null ? null : new Upcoming<>(entry, slot);
        }
        return upcoming != null;
    }

    @Override
    public Cache.Entry<K, V> next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        Upcoming<K, V> next = requireNonNull(upcoming);
        upcoming = null;
        last = next.entry.getKey();
        failures.run(() -> reads.iterated(next.entry.getKey(), next.slot));
        return next.entry;
    }

    @Override
    public void remove() {
        K key = last;
        if (key == null) {
            throw new IllegalStateException("Call next() before each remove()");
        }
        last = null;
        remover.accept(key);
    }

    private record Upcoming<K, V>(Cache.Entry<K, V> entry, Slot slot) {}
}
