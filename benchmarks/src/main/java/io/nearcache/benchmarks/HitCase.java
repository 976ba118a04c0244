package io.nearcache.benchmarks;

import io.nearcache.benchmarks.HitBenchmark.Call;

/** The parameters of one fork of {@link HitBenchmark}. */
record HitCase(Subject subject, Call call, Variant variant, Payload payload, int entries, int caches) {

    HitCase(Call call, Variant variant, Payload payload) {
        this(Subject.NEAR_CACHE, call, variant, payload, Settings.DEFAULT_SIZE, 1);
    }

    HitCase with(Subject other) {
        return new HitCase(other, call, variant, payload, entries, caches);
    }

    HitCase with(Variant other) {
        return new HitCase(subject, call, other, payload, entries, caches);
    }

    /** A proxy's call, or a decoder, is far more code for the compiler to get through. */
    int warmUpIterations() {
        if (call == Call.CACHEABLE) {
            return 80;
        }
        boolean decodesObjects = payload == Payload.BEAN
                || (payload == Payload.RECORD && (variant == Variant.BINARY || variant == Variant.NATIVE));
        return decodesObjects ? 50 : 24;
    }
}
