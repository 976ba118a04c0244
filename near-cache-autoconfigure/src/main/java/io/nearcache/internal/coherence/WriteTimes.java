package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * When each key of one cache was last written, as readings of {@link System#nanoTime()}. A key that it has to forget
 * leaves its time to a bucket of keys, so the answer only gets coarser. It is not thread-safe.
 */
final class WriteTimes {

    private static final int BUCKETS = 2048;
    private static final long KEPT_NANOS = TimeUnit.MINUTES.toNanos(1);

    /** By hash, since a key may be large. */
    private final Map<Integer, Long> byKey = new LinkedHashMap<>();

    private long @Nullable [] byBucket;
    private long ofAll;
    private long ofAny;

    WriteTimes(long knownSince) {
        this.ofAll = knownSince;
        this.ofAny = knownSince;
    }

    void record(Change change, long time, int capacity) {
        ofAny = later(ofAny, time);
        if (change instanceof Change.OfKey ofKey) {
            int hash = hashOf(ofKey.key());
            Long earlier = byKey.remove(hash);
            byKey.put(hash, earlier == null ? time : later(earlier, time));
            trim(capacity, time);
        } else {
            ofAll = later(ofAll, time);
        }
    }

    void trim(int capacity, long now) {
        for (var oldest = byKey.entrySet().iterator(); oldest.hasNext(); oldest.remove()) {
            Map.Entry<Integer, Long> write = oldest.next();
            if (byKey.size() <= capacity && now - write.getValue() < KEPT_NANOS) {
                return;
            }
            if (byBucket == null) {
                byBucket = new long[BUCKETS];
                Arrays.fill(byBucket, ofAll);
            }
            int bucket = Math.floorMod(write.getKey(), BUCKETS);
            byBucket[bucket] = later(byBucket[bucket], write.getValue());
        }
    }

    /** Tells whether a key, or with none any key, may have been written at or after a time. */
    boolean wasWritten(@Nullable Key key, long since) {
        if (key == null || ofAny - since < 0) {
            return ofAny - since >= 0;
        }
        int hash = hashOf(key);
        return byKey.getOrDefault(hash, ofAll) - since >= 0
                || ofAll - since >= 0
                || (byBucket != null && byBucket[Math.floorMod(hash, BUCKETS)] - since >= 0)
                || key.aliases().stream().anyMatch(alias -> wasWritten(alias, since));
    }

    // A key's own hash code is the same for many small numbers, but it alone tells local keys apart.
    private static int hashOf(Key key) {
        return 31 * Value.checksum(key.bytes()) + key.hashCode();
    }

    private static long later(long one, long other) {
        return one - other > 0 ? one : other;
    }
}
