package io.nearcache.internal.diagnosis;

import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds the most frequent of any number of things in bounded room, by the Space-Saving algorithm. */
public final class TopCounts<T> {

    static final int SHOWN = 10;

    private static final int CAPACITY = 64;

    // Guarded by this.
    private final Map<T, Count> counts = new HashMap<>();

    synchronized void add(T thing, long weight) {
        Count count = counts.get(thing);
        if (count == null) {
            count = new Count();
            if (counts.size() == CAPACITY) {
                Map.Entry<T, Count> least =
                        Collections.min(counts.entrySet(), Comparator.comparingLong(each -> each.getValue().atMost));
                count.atMost = least.getValue().atMost;
                counts.remove(least.getKey());
            }
            counts.put(thing, count);
        }
        count.atMost += weight;
        count.atLeast += weight;
    }

    synchronized void halve() {
        counts.values().removeIf(count -> {
            count.atLeast /= 2;
            count.atMost /= 2;
            return count.atLeast == 0;
        });
    }

    /** Returns the first ten, each with what it has been counted since it last came in. */
    synchronized List<Ranked<T>> top() {
        return counts.entrySet().stream()
                .map(each -> new Ranked<>(each.getKey(), each.getValue().atLeast))
                .sorted(Comparator.comparingLong(each -> -each.count()))
                .limit(SHOWN)
                .toList();
    }

    public record Ranked<T>(T thing, long count) {}

    private static final class Count {

        private long atLeast;
        private long atMost;
    }
}
