package io.nearcache.internal.http;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.http.StorageMode;
import java.time.Duration;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The names of the caches that the filter uses, and the settings that they have unless the application names them. */
public final class HttpCaches {

    public static final String RESPONSES = "responses";
    public static final String PARTS = "parts";
    public static final String TURNS = "turns";

    private HttpCaches() {}

    /** Bodies are of any size and clients choose the keys, so only a bound in bytes keeps them from filling the heap. */
    public static void addDefaults(BiConsumer<Predicate<String>, Consumer<NearCacheSettings.Builder>> rules) {
        // A response's own headers say all of this.
        rules.accept(named(RESPONSES).or(named(PARTS)).or(named(TURNS)), settings -> settings.consistency(
                        NearCacheSettings.Consistency.BOUNDED)
                .refreshAfter(Duration.ZERO)
                .staleIfError(Duration.ZERO)
                .timeToLiveJitter(0));
        rules.accept(named(RESPONSES), settings -> settings.inMemoryFormat(InMemoryFormat.NATIVE)
                .maxSizePolicy(MaxSizePolicy.ENTRY_COUNT)
                .evictionSize(10_000));
        rules.accept(named(PARTS), settings -> settings.inMemoryFormat(InMemoryFormat.NATIVE)
                .maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_PERCENTAGE)
                .evictionSize(25));
        rules.accept(named(TURNS), settings -> settings.mode(Mode.REMOTE_ONLY));
        // Their keys are random, and only a tenant's own entry leads to them.
        rules.accept(named(PARTS).or(named(TURNS)), settings -> settings.scoped(false));
    }

    public static String name(StorageMode mode, int partitionSize, String role) {
        return "http." + mode.name().toLowerCase(Locale.ROOT) + "." + partitionSize + "." + role;
    }

    private static Predicate<String> named(String role) {
        return Pattern.compile("http\\.(unified|divided)\\.\\d+\\." + role).asMatchPredicate();
    }
}
