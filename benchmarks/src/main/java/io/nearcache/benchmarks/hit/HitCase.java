package io.nearcache.benchmarks.hit;

import io.nearcache.benchmarks.hit.HitBenchmark.Call;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;

/** The parameters of one fork of {@link HitBenchmark}. */
record HitCase(
        Subject subject, Call call, CacheVariant variant, Payload payload, int entries, int caches, int capacity) {

    HitCase(Call call, CacheVariant variant, Payload payload) {
        this(Subject.NEAR_CACHE, call, variant, payload, Settings.DEFAULT_SIZE, 1, Settings.DEFAULT_SIZE);
    }

    HitCase with(Subject other) {
        return new HitCase(other, call, variant, payload, entries, caches, capacity);
    }

    HitCase with(CacheVariant other) {
        return new HitCase(subject, call, other, payload, entries, caches, capacity);
    }

    /** Returns the case of a cache that is far from full, and so has no need to rank its entries. */
    HitCase withRoom() {
        return new HitCase(subject, call, variant, payload, capacity / 5, caches, capacity);
    }

    /** A proxy's call, or a decoder, is far more code for the compiler to get through. */
    int warmUpIterations() {
        if (call == Call.CACHEABLE) {
            return 80;
        }
        boolean decodesObjects = payload == Payload.BEAN
                || (payload == Payload.RECORD && (variant == CacheVariant.BINARY || variant == CacheVariant.NATIVE));
        return decodesObjects ? 50 : 24;
    }
}
