package io.nearcache.internal.near;

import io.nearcache.internal.codec.key.Key;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * An array in front of a table, which leads from the hash of a direct key straight to its copy. Reading the clock waits for
 * every load before it, so a hit is as slow as its chain of loads is long. Keys that share a slot take it from each other,
 * and the loser is still found in the table.
 *
 * <p>Any thread may add to it. What makes that safe is that a copy loses its key before it leaves its table, and then matches
 * nothing, wherever it is.
 */
final class Shortcuts {

    private static final int SLOTS_PER_COPY = 4;
    private static final int MAX_SLOTS = 1 << 14;

    private volatile @Nullable Copy[] slots = new Copy[SLOTS_PER_COPY];

    @Nullable
    Copy find(Object key) {
        @Nullable Copy[] slots = this.slots;
        Copy copy = slots[slotOf(key, slots.length)];
        return copy != null && key.equals(copy.key()) ? copy : null;
    }

    void add(Copy copy) {
        Object key = copy.key();
        if (key == null || key instanceof Key) {
            return;
        }
        @Nullable Copy[] slots = this.slots;
        int slot = slotOf(key, slots.length);
        if (slots[slot] != copy) {
            slots[slot] = copy;
            VarHandle.fullFence();
            if (copy.key() == null) {
                // It left meanwhile, and its value must not be kept alive.
                slots[slot] = null;
            }
        }
    }

    /** Makes sure that a copy is never found here again. */
    void retire(Copy copy) {
        Object key = copy.key();
        if (key != null) {
            copy.loseKey();
            VarHandle.fullFence();
            @Nullable Copy[] slots = this.slots;
            int slot = slotOf(key, slots.length);
            if (slots[slot] == copy) {
                slots[slot] = null;
            }
        }
    }

    /** Grows with the table. The store's lock guards it. */
    void fit(long copies) {
        @Nullable Copy[] old = slots;
        if (old.length < MAX_SLOTS && old.length < copies * SLOTS_PER_COPY) {
            slots = new Copy[2 * old.length];
            for (Copy copy : old) {
                if (copy != null) {
                    add(copy);
                }
            }
        }
    }

    private static int slotOf(Object key, int slots) {
        int hash = key.hashCode();
        return (hash ^ (hash >>> 16)) & (slots - 1);
    }
}
