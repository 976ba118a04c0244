package io.nearcache.benchmarks;

import io.nearcache.benchmarks.HitBenchmark.Call;

/** The parameters of one fork of {@link HitBenchmark}. */
record HitCase(Subject subject, Call call, Variant variant, Payload payload, int threads, int entries, int caches) {

    HitCase(Call call, Variant variant, Payload payload, int threads) {
        this(Subject.NEAR_CACHE, call, variant, payload, threads, Settings.DEFAULT_SIZE, 1);
    }

    HitCase with(Subject other) {
        return new HitCase(other, call, variant, payload, threads, entries, caches);
    }

    HitCase with(Variant other) {
        return new HitCase(subject, call, other, payload, threads, entries, caches);
    }

    /** A proxy's call, or a decoder, is far more code for the compiler to get through. */
    boolean isSlowToCompile() {
        return call == Call.CACHEABLE || variant == Variant.BINARY || variant == Variant.NATIVE || payload == Payload.BEAN;
    }
}
