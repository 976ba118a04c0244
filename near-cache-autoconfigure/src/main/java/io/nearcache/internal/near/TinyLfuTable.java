package io.nearcache.internal.near;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import com.github.benmanes.caffeine.cache.RemovalCause;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Evicts by Caffeine's Window TinyLFU.
 *
 * <p>Caffeine has no thread here, so a reader that reports a hit also pays for its bookkeeping, which costs more than the
 * hit. The hits that follow an install are all reported, as they are cheap beside the miss before them. In a longer run of
 * hits nothing is being evicted, and a sample keeps the order up to date. It thins as the run goes on, because a report
 * writes to nodes that the other cores are reading.
 */
final class TinyLfuTable implements Table {

    private static final int FULL_REPORTS = 256;
    private static final int DENSE_REPORTS = 4096;
    private static final int LOG2_OF_HITS_PER_DENSE_REPORT = 5;
    private static final int LOG2_OF_HITS_PER_SPARSE_REPORT = 10;
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private final Shortcuts shortcuts = new Shortcuts();
    private final Cache<Object, Copy> cache;
    private final Policy<Object, Copy> policy;
    private final Policy.Eviction<Object, Copy> eviction;
    private final Listener listener;
    private final int maxSize;
    private final boolean timed;

    /** Not synchronized: a lost update only changes how many hits are reported. */
    private int reportsLeft;

    /** Caffeine's bound, which is below {@link #maxSize} while memory is the tighter limit. */
    private long bound;

    TinyLfuTable(int maxSize, boolean timed, Listener listener) {
        this.cache = Caffeine.newBuilder()
                .maximumSize(maxSize)
                .executor(Runnable::run)
                .evictionListener((@Nullable Object key, @Nullable Copy copy, RemovalCause cause) -> {
                    if (copy != null) {
                        shortcuts.retire(copy);
                    }
                })
                .removalListener((@Nullable Object key, @Nullable Copy copy, RemovalCause cause) -> {
                    if (copy != null) {
                        listener.removed(copy);
                    }
                    if (cause.wasEvicted()) {
                        listener.evicted();
                    }
                })
                .build();
        this.policy = cache.policy();
        this.eviction = policy.eviction().orElseThrow();
        this.listener = listener;
        this.maxSize = maxSize;
        this.bound = maxSize;
        this.timed = timed;
    }

    @Override
    public @Nullable Copy peek(Object key) {
        Copy copy = shortcuts.find(key);
        return copy != null ? copy : policy.getIfPresentQuietly(key);
    }

    @Override
    public void recordUse(Object key, Copy copy, long now) {
        int left = reportsLeft;
        if (left > DENSE_REPORTS
                || isSampled(now, left > 0 ? LOG2_OF_HITS_PER_DENSE_REPORT : LOG2_OF_HITS_PER_SPARSE_REPORT)) {
            report(key, copy, left);
        }
    }

    private void report(Object key, Copy copy, int left) {
        shortcuts.add(copy);
        if (left > 0) {
            reportsLeft = left - 1;
        }
        Copy unused = cache.getIfPresent(key);
    }

    /** Uses the clock as a random number, mixed well enough that no rhythm of reads leaves a key out. */
    private static boolean isSampled(long now, int log2OfHitsPerReport) {
        long mixed = now * GOLDEN_RATIO;
        return ((mixed ^ (mixed >>> Integer.SIZE)) * GOLDEN_RATIO) >>> (Long.SIZE - log2OfHitsPerReport) == 0;
    }

    @Override
    public void put(Object key, @Nullable Object content, @Nullable Guard guard, long facts, int weight, long now) {
        if (bound < maxSize && size() >= bound) {
            fitBoundToSize();
        }
        Copy old = policy.getIfPresentQuietly(key);
        // The map keeps the first of two equal keys, so the copy must not hold on to a second.
        Object held = Objects.requireNonNullElse(old == null ? null : old.key(), key);
        if (old != null) {
            shortcuts.retire(old);
        }
        Copy copy = timed || guard != null
                ? new Copy.Timed(held, content, guard, facts, weight, now)
                : new Copy(held, content, facts, weight);
        cache.put(held, copy);
        shortcuts.fit(size());
        shortcuts.add(copy);
        reportsLeft = FULL_REPORTS + DENSE_REPORTS;
    }

    @Override
    public boolean remove(Object key, Copy copy) {
        shortcuts.retire(copy);
        return cache.asMap().remove(key, copy);
    }

    @Override
    public boolean evictOne() {
        if (bound > size() + size() / 8 + 2) {
            fitBoundToSize();
        }
        Policy.CacheEntry<Object, Copy> coldest =
                eviction.coldest(Stream::findFirst).orElse(null);
        if (coldest == null) {
            return false;
        }
        if (remove(coldest.getKey(), coldest.getValue())) {
            listener.evicted();
        }
        return true;
    }

    /** Caffeine sizes its queues by its bound, and counts no frequencies until it is half full. */
    private void fitBoundToSize() {
        bound = Math.min(maxSize, size() + size() / 16 + 1);
        eviction.setMaximum(bound);
    }

    @Override
    public Iterator<Map.Entry<Object, Copy>> iterator() {
        return cache.asMap().entrySet().iterator();
    }

    @Override
    public long size() {
        return cache.estimatedSize();
    }

    @Override
    public int bytesPerCopy() {
        return timed ? 124 : 116;
    }
}
