package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The intents that are open, whether ours or another instance's, by the keys that they are about. */
final class OpenIntents {

    // Guarded by this. Clears and patterns are under no key.
    private final Map<Slot, List<Part>> parts = new HashMap<>();
    private final IdentityHashMap<Object, List<Slot>> slotsByIntent = new IdentityHashMap<>();

    private volatile int size;

    /** @param pressing whether copies of its keys are to be distrusted, and not only results from a snapshot */
    synchronized void add(Object intent, String cache, Change change, boolean pressing) {
        Slot slot = new Slot(
                cache, change instanceof Change.OfKey ofKey ? ofKey.key().outline() : null);
        parts.computeIfAbsent(slot, unused -> new ArrayList<>(1)).add(new Part(intent, change, pressing));
        slotsByIntent.computeIfAbsent(intent, unused -> new ArrayList<>(1)).add(slot);
        size = slotsByIntent.size();
    }

    synchronized void remove(Object intent) {
        for (Slot slot : Objects.requireNonNullElse(slotsByIntent.remove(intent), List.<Slot>of())) {
            parts.computeIfPresent(
                    slot,
                    (unused, list) -> list.removeIf(part -> part.intent == intent) && list.isEmpty() ? null : list);
        }
        size = slotsByIntent.size();
    }

    int size() {
        return size;
    }

    boolean presses(String cache, Key key) {
        return size > 0 && any(cache, key, Part::pressing);
    }

    boolean reaches(String cache, Key key, @Nullable Object except) {
        return size > 0 && any(cache, key, part -> part.intent != except);
    }

    private synchronized boolean any(String cache, Key key, Predicate<Part> counts) {
        if (anyUnder(cache, key, counts)
                || (key.isLocal() && key.aliases().stream().anyMatch(alias -> anyUnder(cache, alias, counts)))) {
            return true;
        }
        for (Part part : parts.getOrDefault(new Slot(cache, null), List.of())) {
            if (counts.test(part) && part.change.reaches(key)) {
                return true;
            }
        }
        return false;
    }

    private boolean anyUnder(String cache, Key key, Predicate<Part> counts) {
        List<Part> found = parts.get(new Slot(cache, key));
        return found != null && found.stream().anyMatch(counts);
    }

    private record Slot(String cache, @Nullable Key key) {}

    private record Part(Object intent, Change change, boolean pressing) {}
}
