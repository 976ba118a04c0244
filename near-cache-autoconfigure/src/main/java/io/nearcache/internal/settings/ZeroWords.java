package io.nearcache.internal.settings;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The words that say what a time of 0 would leave to be guessed. None is one that YAML reads as a boolean, as it does off. */
final class ZeroWords {

    private static final String NEVER = "never";

    static final Map<String, String> BY_KEY = Map.of(
            "time-to-live", NEVER,
            "remote.time-to-live", NEVER,
            "max-idle", NEVER,
            "refresh-after", NEVER,
            "stale-if-error", NEVER,
            "http.stale-if-error", NEVER,
            "outage.serve-stale", NEVER,
            "null-time-to-live", "not-cached",
            "preloader.store-interval", "at-shutdown",
            "invalidation.batch.max-delay", "none");

    private ZeroWords() {}

    static @Nullable String of(Setting setting) {
        return BY_KEY.get(setting.key());
    }

    /** Tells whether a setting has its key's word, spelt as freely as a constant of an enum may be. */
    static boolean isUsedBy(Setting setting) {
        String word = of(setting);
        return word != null && word.equalsIgnoreCase(setting.value().replace('_', '-'));
    }
}
