package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.cache.SettingsRules;
import java.util.Set;
import java.util.TreeSet;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Creates the eager and the preloading caches at start-up, so that they are warm before their first call. */
final class CacheStarter implements SmartInitializingSingleton {

    private final NearCacheManager manager;
    private final ConfiguredSettings configured;
    private final SettingsRules rules;
    private final ConfigurableListableBeanFactory beans;
    private final Set<String> namesInUse = new TreeSet<>();
    private final Set<String> startedForAnEntry = new TreeSet<>();

    CacheStarter(
            NearCacheManager manager,
            ConfiguredSettings configured,
            SettingsRules rules,
            ConfigurableListableBeanFactory beans) {
        this.manager = manager;
        this.configured = configured;
        this.rules = rules;
        this.beans = beans;
    }

    @Override
    public void afterSingletonsInstantiated() {
        namesInUse.addAll(manager.getCacheNames());
        namesInUse.addAll(AnnotatedCacheNames.in(beans));
        Set<String> names = new TreeSet<>(namesInUse);
        rules.names().stream().filter(name -> !name.contains("*")).forEach(names::add);
        for (String name : names) {
            NearCacheSettings settings = configured.resolve(name, rules, manager.getSettings());
            if (settings.mode() == Mode.EAGER || (settings.mode() == Mode.LAZY && settings.preloaderEnabled())) {
                manager.getCache(name);
                if (!namesInUse.contains(name)) {
                    startedForAnEntry.add(name);
                }
            }
        }
    }

    /** Returns the names that the application has used or annotated, and not those that only its settings mention. */
    Set<String> namesInUse() {
        Set<String> names = new TreeSet<>(manager.getCacheNames());
        names.removeAll(startedForAnEntry);
        names.addAll(namesInUse);
        return names;
    }

    boolean startedForAnEntry(String cacheName) {
        return startedForAnEntry.contains(cacheName);
    }
}
