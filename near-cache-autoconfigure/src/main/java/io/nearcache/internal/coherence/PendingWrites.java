package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The outbox's queue: a change set for each cache, bounded together. Caches and keys take turns, and a key that is written
 * again keeps its place. It is not thread-safe.
 */
final class PendingWrites {

    static final long MAX_VALUE_BYTES = 32 << 20;

    private final Map<String, OfCache> byCache = new LinkedHashMap<>();
    private final int maxWrites;
    private int size;

    /** No less than the bytes of the values that are held. It is not kept up as they leave, but counted again at the limit. */
    private long valueBytes;

    /** Counts the changes that were ever added, to tell which of them came before a given moment. */
    private long added;

    PendingWrites(int maxWrites) {
        this.maxWrites = maxWrites;
    }

    void add(String cache, Change change) {
        Age age = new Age(++added, System.nanoTime());
        update(cache, queue -> queue.add(change, age));
        valueBytes += bytesOf(change);
        if (valueBytes > MAX_VALUE_BYTES) {
            boundValues();
        }
        if (change instanceof Change.OfKey && size > maxWrites) {
            add(busiestCache(), new Change.Clear());
        }
    }

    /** Returns a mark that all changes added so far are at or before. */
    long mark() {
        return added;
    }

    /** Tells whether a write from no later than the mark has yet to land where this change would. */
    boolean holdsEarlier(String cache, Change change, long mark) {
        OfCache queue = byCache.get(cache);
        if (queue == null) {
            return false;
        }
        return change instanceof Change.OfKey ofKey
                ? (isAtOrBefore(queue.sweepAge, mark) && queue.changes.sweeps(ofKey.key()))
                        || isAtOrBefore(queue.ages.get(ofKey.key()), mark)
                : isAtOrBefore(queue.oldest(), mark);
    }

    /** Tells whether another write is waiting that has to land before this change, or to undo it. */
    boolean holdsOther(String cache, Change.OfKey change) {
        OfCache queue = byCache.get(cache);
        Change last = queue == null ? null : queue.changes.lastOf(change.key());
        return queue != null && last != null && (last != change || queue.changes.sweeps(change.key()));
    }

    /** Returns the changes whose turn it is. A sweep goes alone, since it may take long. */
    Optional<Round> next(int count, Duration maxAgeOfPut) {
        if (byCache.isEmpty()) {
            return Optional.empty();
        }
        String cache = byCache.keySet().iterator().next();
        OfCache queue = byCache.remove(cache);
        byCache.put(cache, queue);
        ChangeSet changes = queue.changes;
        int due = changes.hasSweep() ? 1 : count;
        long now = System.nanoTime();
        for (Change change : changes.first(due)) {
            // The longer a put has waited, the likelier it is to overwrite something newer. A removal is always safe.
            if (change instanceof Change.Put put && now - put.madeAt() > maxAgeOfPut.toNanos()) {
                changes.add(put.asRemoval());
            }
        }
        return Optional.of(new Round(cache, changes.first(due), new Age(added + 1, now)));
    }

    /** Ends a round. What failed, or was written again meanwhile, goes to the back, so that it holds up no other. */
    void settle(Round round, Set<Change> failed) {
        update(
                round.cache,
                queue -> round.changes.forEach(change -> {
                    if (failed.contains(change)) {
                        queue.failed(change);
                    } else {
                        queue.delivered(change, round.begun);
                    }
                }));
    }

    /** Turns all puts into removals, which frees their values. */
    void dropValues() {
        byCache.values().forEach(queue -> queue.changes.dropValues());
        valueBytes = 0;
    }

    int size() {
        return size;
    }

    Optional<Duration> ageOfOldest() {
        long now = System.nanoTime();
        return byCache.values().stream()
                .map(OfCache::oldest)
                .filter(Objects::nonNull)
                .map(age -> Duration.ofNanos(now - age.nanoTime))
                .max(Comparator.naturalOrder());
    }

    Set<String> caches() {
        return new TreeSet<>(byCache.keySet());
    }

    private void update(String cache, Consumer<OfCache> update) {
        OfCache queue = byCache.computeIfAbsent(cache, unused -> new OfCache());
        size -= queue.changes.size();
        update.accept(queue);
        size += queue.changes.size();
        if (queue.changes.size() == 0) {
            byCache.remove(cache);
        }
    }

    /** Leaves at least half of the limit free, so that the count is rare. */
    private void boundValues() {
        valueBytes = byCache.values().stream()
                .flatMap(queue -> queue.changes.toList().stream())
                .mapToLong(PendingWrites::bytesOf)
                .sum();
        if (valueBytes > MAX_VALUE_BYTES / 2) {
            dropValues();
        }
    }

    private static long bytesOf(Change change) {
        return change instanceof Change.Put put ? put.value().payload().length : 0;
    }

    private String busiestCache() {
        Comparator<OfCache> byKeys = Comparator.comparingInt(queue -> queue.ages.size());
        return Collections.max(byCache.entrySet(), Map.Entry.comparingByValue(byKeys))
                .getKey();
    }

    private static boolean isAtOrBefore(@Nullable Age age, long mark) {
        return age != null && age.number <= mark;
    }

    record Round(String cache, List<Change> changes, Age begun) {}

    /** When the first of the undelivered writes that one change stands for was made. */
    record Age(long number, long nanoTime) {}

    private static final class OfCache {

        private final ChangeSet changes = new ChangeSet();
        private final Map<Key, Age> ages = new HashMap<>();
        private @Nullable Age sweepAge;

        void add(Change change, Age age) {
            if (change instanceof Change.OfKey ofKey) {
                ages.putIfAbsent(ofKey.key(), age);
            } else {
                sweepAge = Objects.requireNonNullElse(oldest(), age);
                ages.keySet().removeIf(change::reaches);
            }
            changes.add(change);
        }

        /** What has taken the change's place was written after the round had begun. */
        void delivered(Change change, Age roundBegun) {
            boolean last = changes.remove(change);
            if (!(change instanceof Change.OfKey ofKey)) {
                sweepAge = last ? null : roundBegun;
            } else if (last) {
                ages.remove(ofKey.key());
            } else {
                ages.replace(ofKey.key(), roundBegun);
                changes.moveToEnd(ofKey.key());
            }
        }

        void failed(Change change) {
            if (change instanceof Change.OfKey ofKey) {
                if (changes.remove(change)) {
                    changes.add(change.asRemoval());
                }
                changes.moveToEnd(ofKey.key());
            }
        }

        @Nullable
        Age oldest() {
            return sweepAge != null
                    ? sweepAge
                    : ages.values().stream()
                            .min(Comparator.comparingLong(Age::number))
                            .orElse(null);
        }
    }
}
