package io.nearcache.test;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.test.TestCaches.Counts;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.assertj.core.api.AbstractAssert;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/**
 * Assertions on one cache. Each first waits for the cache's work in the background, and none counts as a read. Counts start at
 * zero with each test.
 */
public final class NearCacheAssert extends AbstractAssert<NearCacheAssert, String> {

    private final TestCaches caches;
    private final Supplier<HazelcastInstance> hazelcast;

    NearCacheAssert(String name, TestCaches caches, Supplier<HazelcastInstance> hazelcast) {
        super(name, NearCacheAssert.class);
        this.caches = caches;
        this.hazelcast = hazelcast;
    }

    /** Checks the reads that either tier has served. */
    public NearCacheAssert hasHits(long expected) {
        return hasCount("hits", expected, Counts::hits);
    }

    /** Checks the reads that were served from process memory. */
    public NearCacheAssert hasNearHits(long expected) {
        return hasCount("near hits", expected, Counts::nearHits);
    }

    /** Checks the reads that the member has served. */
    public NearCacheAssert hasRemoteHits(long expected) {
        return hasCount("remote hits", expected, Counts::remoteHits);
    }

    /** Checks the reads that found nothing. */
    public NearCacheAssert hasMisses(long expected) {
        return hasCount("misses", expected, Counts::misses);
    }

    /** Checks that either tier has a live value for a key. */
    public NearCacheAssert containsKey(Object key) {
        return check(contains(key), "to contain the key %s", describe(key));
    }

    /** Checks that neither tier has a live value for a key. */
    public NearCacheAssert doesNotContainKey(Object key) {
        return check(!contains(key), "not to contain the key %s", describe(key));
    }

    /** Checks that a key's value equals this one. For {@code max-idle}, that is a use of its near copy. */
    public NearCacheAssert containsEntry(Object key, @Nullable Object value) {
        containsKey(key);
        Object found = caches.find(actual, key).map(ValueWrapper::get).orElse(null);
        return check(
                Objects.deepEquals(found, value),
                "to have %s for the key %s, but it has %s",
                describe(value),
                describe(key),
                describe(found));
    }

    /** Checks the number of live values that other instances would find. A local key or value is not among those. */
    public NearCacheAssert hasSharedEntries(long expected) {
        caches.settle();
        long found = caches.sharedEntries(actual, hazelcast.get());
        return check(found == expected, "to have %d shared entries, but it has %d", expected, found);
    }

    private NearCacheAssert hasCount(String what, long expected, ToLongFunction<Counts> count) {
        caches.settle();
        Counts counts = caches.counts(actual);
        return check(
                count.applyAsLong(counts) == expected,
                "to have %d %s, but it has %d near hits, %d remote hits and %d misses",
                expected,
                what,
                counts.nearHits(),
                counts.remoteHits(),
                counts.misses());
    }

    private boolean contains(Object key) {
        Objects.requireNonNull(key, "A cache key must not be null");
        caches.settle();
        return caches.hasNearCopy(actual, key) || caches.find(actual, key).isPresent();
    }

    private String describe(@Nullable Object value) {
        return info.representation().toStringOf(value);
    }

    @SuppressWarnings("AnnotateFormatMethod") // That annotation would be a dependency.
    private NearCacheAssert check(boolean holds, String expectation, Object... arguments) {
        if (!holds) {
            failWithMessage("Expecting the cache %s %s", describe(actual), expectation.formatted(arguments));
        }
        return this;
    }
}
