package io.nearcache.internal.near;

import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Copies by key, with an eviction policy. Any thread may read; the store's lock guards the methods that change it. There
 * are only two kinds, so that the compiler can inline a hit.
 */
sealed interface Table permits TinyLfuTable, SampledTable {

    /** Looks a key up without counting a use. */
    @Nullable
    Copy peek(Object key);

    /** Counts a hit. */
    void recordUse(Object key, Copy copy, long now);

    /** Adds or replaces a copy, and evicts one if the table is full. */
    void put(Object key, @Nullable Object content, @Nullable Guard guard, long facts, int weight, long now);

    /** Removes this very copy, and tells whether it was there. */
    boolean remove(Object key, Copy copy);

    /** Evicts the copy that the policy values least, and tells whether there was one. */
    boolean evictOne();

    /** Returns an iterator that other threads' changes do not disturb, and that counts no use. */
    Iterator<? extends Map.Entry<Object, ? extends Copy>> iterator();

    long size();

    /** Returns about how much heap the table needs for a copy, besides its key and content. */
    int bytesPerCopy();

    /** Hears of copies that leave a table, on any thread. */
    interface Listener {

        /** Called once for each copy that is removed, replaced or evicted. */
        void removed(Copy copy);

        /** Called as well for each that is evicted. */
        void evicted();
    }
}
