package io.nearcache.internal.cache;

import io.nearcache.NearCacheSettings;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.springframework.util.PatternMatchUtils;

/** Works out the settings of a cache from the defaults, the patterns that match its name, and its name. */
public final class SettingsRules {

    private final List<BiConsumer<String, NearCacheSettings.Builder>> rules = new CopyOnWriteArrayList<>();

    public void addDefaults(Consumer<NearCacheSettings.Builder> changes) {
        rules.add((name, builder) -> changes.accept(builder));
    }

    public void add(String nameOrPattern, Consumer<NearCacheSettings.Builder> changes) {
        rules.add((name, builder) -> {
            if (PatternMatchUtils.simpleMatch(nameOrPattern, name)) {
                changes.accept(builder);
            }
        });
    }

    public NearCacheSettings resolve(String cacheName) {
        NearCacheSettings.Builder builder = NearCacheSettings.builder();
        rules.forEach(rule -> rule.accept(cacheName, builder));
        return builder.build();
    }
}
