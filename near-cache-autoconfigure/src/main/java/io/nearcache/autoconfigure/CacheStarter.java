package io.nearcache.autoconfigure;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.internal.policy.Declarations;
import io.nearcache.internal.settings.ConfiguredSettings;
import java.util.Set;
import java.util.TreeSet;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Creates the eager, preloading and strict caches at start-up, so that first calls are quick. */
final class CacheStarter implements SmartInitializingSingleton {

    private final DefaultNearCacheManager manager;
    private final ConfiguredSettings configured;
    private final SettingsRules rules;
    private final Declarations declarations;
    private final ConfigurableListableBeanFactory beans;
    private final Set<String> namesInUse = new TreeSet<>();
    private final Set<String> startedForAnEntry = new TreeSet<>();

    CacheStarter(
            DefaultNearCacheManager manager,
            ConfiguredSettings configured,
            SettingsRules rules,
            Declarations declarations,
            ConfigurableListableBeanFactory beans) {
        this.declarations = declarations;
        this.manager = manager;
        this.configured = configured;
        this.rules = rules;
        this.beans = beans;
    }

    @Override
    public void afterSingletonsInstantiated() {
        declarations.checkAgainst(name -> configured.resolve(name, rules, manager.getSettings()));
        namesInUse.addAll(declarations.cacheNames());
        namesInUse.addAll(manager.namesInUse());
        namesInUse.addAll(new AnnotatedMethods(beans).cacheNames());
        Set<String> names = new TreeSet<>(namesInUse);
        rules.names().stream().filter(name -> !name.contains("*")).forEach(names::add);
        for (String name : names) {
            NearCacheSettings settings = configured.resolve(name, rules, manager.getSettings());
            if (settings.mode() == Mode.EAGER
                    || settings.consistency() == NearCacheSettings.Consistency.STRICT
                    || (settings.mode() == Mode.LAZY && settings.preloaderEnabled())) {
                manager.getCache(name);
                if (!namesInUse.contains(name)) {
                    startedForAnEntry.add(name);
                }
            }
        }
    }

    /** Returns the names that the application has used or annotated, and not those that only its settings mention. */
    Set<String> namesInUse() {
        Set<String> names = new TreeSet<>(manager.namesInUse());
        names.removeAll(startedForAnEntry);
        names.addAll(namesInUse);
        return names;
    }

    boolean startedForAnEntry(String cacheName) {
        return startedForAnEntry.contains(cacheName);
    }
}
