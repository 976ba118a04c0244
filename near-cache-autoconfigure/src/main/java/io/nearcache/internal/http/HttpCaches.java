package io.nearcache.internal.http;

import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.http.StorageMode;
import io.nearcache.internal.cache.SettingsRules;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The names of the caches that the filter uses, and the settings that they have unless the application names them. */
public final class HttpCaches {

    static final String RESPONSES = "responses";
    static final String PARTS = "parts";
    static final String TURNS = "turns";

    private HttpCaches() {}

    /** Bodies are of any size and clients choose the keys, so only a bound in bytes keeps them from filling the heap. */
    public static void addDefaults(SettingsRules rules) {
        rules.addBuiltIn(named(RESPONSES), settings -> settings.inMemoryFormat(InMemoryFormat.NATIVE)
                .maxSizePolicy(MaxSizePolicy.ENTRY_COUNT)
                .evictionSize(10_000));
        rules.addBuiltIn(named(PARTS), settings -> settings.inMemoryFormat(InMemoryFormat.NATIVE)
                .maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_PERCENTAGE)
                .evictionSize(25));
        rules.addBuiltIn(named(TURNS), settings -> settings.mode(Mode.REMOTE_ONLY));
    }

    static String name(StorageMode mode, int partitionSize, String role) {
        return "http." + mode.name().toLowerCase(Locale.ROOT) + "." + partitionSize + "." + role;
    }

    private static Predicate<String> named(String role) {
        return Pattern.compile("http\\.(unified|divided)\\.\\d+\\." + role).asMatchPredicate();
    }
}
