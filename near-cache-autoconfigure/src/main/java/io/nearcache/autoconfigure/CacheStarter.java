package io.nearcache.autoconfigure;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.internal.policy.Declarations;
import io.nearcache.internal.settings.ConfiguredSettings;
import io.nearcache.internal.settings.InheritedSettings;
import java.time.Duration;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.function.SingletonSupplier;

/** Checks the cache annotations at start-up, and creates the eager, preloading and strict caches so that first calls are quick. */
final class CacheStarter implements SmartInitializingSingleton {

    private final DefaultNearCacheManager manager;
    private final ConfiguredSettings configured;
    private final InheritedSettings inherited;
    private final SettingsRules rules;
    private final Declarations declarations;
    private final ConfigurableListableBeanFactory beans;
    private final Set<String> namesInUse = new TreeSet<>();
    private final Set<String> startedForAnEntry = new TreeSet<>();

    CacheStarter(
            DefaultNearCacheManager manager,
            ConfiguredSettings configured,
            InheritedSettings inherited,
            SettingsRules rules,
            Declarations declarations,
            ConfigurableListableBeanFactory beans) {
        this.declarations = declarations;
        this.manager = manager;
        this.configured = configured;
        this.inherited = inherited;
        this.rules = rules;
        this.beans = beans;
    }

    @Override
    public void afterSingletonsInstantiated() {
        declarations.checkAgainst(this::forPolicies);
        AnnotatedMethods methods = new AnnotatedMethods(beans, declarations);
        Set<String> onlyEvicted = methods.onlyEvicted();
        manager.declare(methods.cacheNames().stream()
                .collect(Collectors.toMap(name -> name, name -> !onlyEvicted.contains(name))));
        report(methods);
        namesInUse.addAll(manager.namesInUse());
        namesInUse.addAll(methods.cacheNames());
        Set<String> names = new TreeSet<>(namesInUse);
        rules.names().stream().filter(name -> !name.contains("*")).forEach(names::add);
        for (String name : names) {
            NearCacheSettings settings = resolve(name);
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

    private void report(AnnotatedMethods methods) {
        Set<String> open = manager.namesInUse();
        Set<String> known = new TreeSet<>(open);
        known.addAll(rules.names());
        // The class files are read only if there is something to warn of.
        SingletonSupplier<Set<String>> byHand =
                SingletonSupplier.of(() -> UsesByHand.possibleNames(BeanClasses.all(beans)));
        new UnmatchedWrites(methods.uses(), known, name -> byHand.obtain().contains(name)).report();
        inherited.report(
                methods.cacheNames(),
                this::resolve,
                name -> open.contains(name) ? manager.getCache(name).getSettings() : resolve(name));
    }

    /** A short lifetime that is only inherited must not make a method's refresh a mistake. */
    private NearCacheSettings forPolicies(String cacheName) {
        NearCacheSettings settings = resolve(cacheName);
        NearCacheSettings defaults = NearCacheSettings.builder().build();
        Duration life = settings.remoteTimeToLive();
        boolean shortened = settings.configuredRemoteTimeToLive().isZero()
                && !life.isZero()
                && life.compareTo(defaults.remoteTimeToLive()) < 0;
        return shortened ? defaults : settings;
    }

    private NearCacheSettings resolve(String cacheName) {
        return configured.resolve(cacheName, rules, manager.getSettings());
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
