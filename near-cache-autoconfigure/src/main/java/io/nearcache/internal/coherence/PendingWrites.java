package io.nearcache.internal.coherence;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.nearcache.internal.coherence.Outbox.Put;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The outbox's queue: the latest write of each slot, in order, and bounded. It is not thread-safe. */
final class PendingWrites {

    private final Map<Slot, Write> writes = new LinkedHashMap<>();
    private final int maxWrites;

    PendingWrites(int maxWrites) {
        this.maxWrites = maxWrites;
    }

    void add(Slot slot, @Nullable Put put) {
        if (slot.key() == null) {
            writes.keySet().removeIf(earlier -> earlier.cache().equals(slot.cache()));
        }
        writes.remove(slot);
        writes.put(slot, new Write(slot, put));
        if (slot.key() != null && writes.size() > maxWrites) {
            add(new Slot(busiestCache(), null), null);
        }
    }

    /** Tells whether a write that touches the slot is waiting, other than this put. */
    boolean touches(Slot slot, @Nullable Put except) {
        if (slot.key() == null) {
            return writes.keySet().stream().anyMatch(other -> other.cache().equals(slot.cache()));
        }
        Write write = writes.get(slot);
        return (write != null && (except == null || write.put != except))
                || writes.containsKey(new Slot(slot.cache(), null));
    }

    List<Write> oldest(int count) {
        return writes.values().stream().limit(count).toList();
    }

    /** Tells whether no later write has taken this one's place. */
    boolean holds(Write write) {
        return writes.get(write.slot) == write;
    }

    void delivered(Write write) {
        writes.remove(write.slot, write);
    }

    /** Sends a write to the back, as a removal, so that one which keeps failing holds up no other. */
    void failed(Write write) {
        if (writes.remove(write.slot, write)) {
            writes.put(write.slot, new Write(write.slot, null));
        }
    }

    /** Turns all puts into removals, which frees their values. */
    void dropValues() {
        writes.replaceAll((slot, write) -> write.put == null ? write : new Write(slot, null));
    }

    int size() {
        return writes.size();
    }

    Set<String> caches() {
        Set<String> caches = new TreeSet<>();
        writes.keySet().forEach(slot -> caches.add(slot.cache()));
        return caches;
    }

    private String busiestCache() {
        Map<String, Long> counts = writes.keySet().stream()
                .filter(slot -> slot.key() != null)
                .collect(groupingBy(Slot::cache, counting()));
        return Collections.max(counts.entrySet(), Map.Entry.comparingByValue()).getKey();
    }

    /** Not a record, since two equal writes of a slot must be told apart. */
    static final class Write {

        final Slot slot;
        final @Nullable Put put;

        private Write(Slot slot, @Nullable Put put) {
            this.slot = slot;
            this.put = put;
        }
    }
}
