package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.springframework.cache.Cache.ValueWrapper;

/** A store with a clock of its own, used the way a cache uses it. */
final class TestStore {

    static final int MB = 1 << 20;
    static final Duration CENTURY = Duration.ofDays(36_500);
    static final KeyCodec KEYS = new KeyCodec();
    static final Values VALUES = new Values(null, TestStore.class.getClassLoader(), List.of(), 32 * MB);

    final NearStore store;

    /** Overflows after a second, so that a comparison that does not subtract fails. */
    long now = Long.MAX_VALUE - Duration.ofSeconds(1).toNanos();

    TestStore(NearStores stores, NearCacheSettings.Builder settings) {
        this.store = stores.create(settings.build());
    }

    static TestStore onHeap(NearCacheSettings.Builder settings) {
        return new TestStore(stores(0), settings);
    }

    static NearStores stores(long nativeBytes) {
        return new NearStores(KEYS, VALUES, nativeBytes, 1024L * MB);
    }

    static Key key(Object key) {
        return KEYS.encode(key);
    }

    boolean put(Object key, Object value) {
        return put(key, value, CENTURY);
    }

    boolean put(Object key, Object value, Duration life) {
        return install(key, true, value, life, false);
    }

    boolean install(Object key, boolean unwritten, Object value, Duration life, boolean provisional) {
        Value encoded = value instanceof Value given ? given : VALUES.encode(value);
        return store.install(key(key), () -> unwritten, encoded, null, now, now + life.toNanos(), provisional);
    }

    /** Installs keys that are the prefix and a number from 0 up, a millisecond apart. */
    void fill(String prefix, int count, Object value) {
        Value encoded = VALUES.encode(value);
        for (int i = 0; i < count; i++) {
            advance(1);
            put(prefix + i, encoded);
        }
    }

    Object get(Object key) {
        ValueWrapper hit = store.get(key(key), now, true);
        return hit == null ? null : hit.get();
    }

    boolean has(Object key) {
        return store.contains(key(key), now, true);
    }

    long countHeld(String prefix, int count) {
        return IntStream.range(0, count).filter(i -> has(prefix + i)).count();
    }

    void advance(long millis) {
        now += Duration.ofMillis(millis).toNanos();
    }
}
