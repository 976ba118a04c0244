package io.nearcache.benchmarks.subject;

import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How all caches of an instance are set up.
 *
 * @param size the bound of the near tier
 * @param keyDirectory where the preloader keeps its keys, or {@code null} to leave it off
 */
public record Settings(
        CacheVariant variant, int size, @Nullable Path keyDirectory) {

    public static final int DEFAULT_SIZE = 10_000;
    public static final Settings DEFAULTS = new Settings(CacheVariant.DEFAULT, DEFAULT_SIZE);
    static final Duration TIME_TO_LIVE = Duration.ofMinutes(30);

    public Settings(CacheVariant variant, int size) {
        this(variant, size, null);
    }
}
