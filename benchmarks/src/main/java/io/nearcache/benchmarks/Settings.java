package io.nearcache.benchmarks;

import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How all caches of an instance are set up.
 *
 * @param size the bound of the near tier
 * @param keyDirectory where the preloader keeps its keys, or {@code null} to leave it off
 */
record Settings(Variant variant, int size, @Nullable Path keyDirectory) {

    static final int DEFAULT_SIZE = 10_000;
    static final Settings DEFAULTS = new Settings(Variant.DEFAULT, DEFAULT_SIZE);
    static final Duration TIME_TO_LIVE = Duration.ofMinutes(30);

    Settings(Variant variant, int size) {
        this(variant, size, null);
    }
}
