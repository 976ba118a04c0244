package io.nearcache.internal.settings;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.internal.settings.Setting.Scope;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/** Hands the application's {@code nearcache.*} properties to the manager, and traces impossible values back to them. */
public final class ConfiguredSettings {

    /** A name that only the defaults, and patterns that match everything, apply to. */
    private static final String ANY_OTHER_CACHE = "";

    private final SettingBinder binder;
    private final List<Setting> settings;
    private final NearCacheProperties properties;
    private final @Nullable String applicationName;

    public ConfiguredSettings(ConfigurableEnvironment environment) {
        this.binder = new SettingBinder(environment);
        this.settings = new ArrayList<>(SettingNames.read(environment));
        this.properties = binder.bind(PropertyKeys.PREFIX, NearCacheProperties.class, settings::add);
        // Whether the other keys of the HTTP cache matter depends on this one.
        binder.bindSwitch("http.enabled", false);
        this.applicationName = environment.getProperty("spring.application.name");
        NearCacheManagerSettings.Builder builder = NearCacheManagerSettings.builder();
        applyTo(builder);
        try {
            builder.build();
        } catch (IllegalArgumentException e) {
            throw blame(String.valueOf(e.getMessage()), in(Scope.MANAGER), "");
        }
    }

    /**
     * Reads one switch under {@code nearcache}, for a condition. An unreadable one keeps its default here, and stops the
     * start when all settings are read.
     */
    public static boolean isOn(String key, boolean byDefault, Environment environment) {
        try {
            return new SettingBinder(environment).bindSwitch(key, byDefault);
        } catch (InvalidSettingException e) {
            return byDefault;
        }
    }

    /** Returns the properties of the HTTP cache, which are checked only when it is on. */
    public NearCacheHttpProperties http() {
        return binder.bind(PropertyKeys.PREFIX + "." + PropertyKeys.HTTP, NearCacheHttpProperties.class, setting -> {});
    }

    public NearCacheProperties properties() {
        return properties;
    }

    /** Returns the settings under {@code nearcache.caches}. */
    public List<Setting> cacheEntries() {
        return in(Scope.NAME_OR_PATTERN, Scope.UNIFORM_NAME).toList();
    }

    /** Returns the settings under {@code nearcache.hazelcast}. */
    public List<Setting> hazelcastSettings() {
        return in(Scope.MANAGER)
                .filter(setting -> setting.key().startsWith("hazelcast."))
                .toList();
    }

    public void applyTo(NearCacheManagerSettings.Builder builder) {
        if (StringUtils.hasText(applicationName)) {
            builder.appPrefix(applicationName.strip());
        }
        properties.applyTo(builder);
    }

    public void addTo(SettingsRules rules) {
        in(Scope.DEFAULTS, Scope.NAME_OR_PATTERN, Scope.UNIFORM_NAME).forEach(setting -> {
            PerCacheProperties bound = binder.bind(setting);
            Consumer<NearCacheSettings.Builder> change = builder -> bound.applyTo(builder, setting);
            String cache = setting.target().cache();
            if (cache == null) {
                rules.addDefaults(change);
            } else if (setting.target().scope() == Scope.UNIFORM_NAME) {
                rules.addExact(setting.target()::appliesTo, change);
            } else {
                rules.add(cache, change);
            }
        });
    }

    /** Resolves the defaults and every name and pattern now, so that a mistake stops the start and not a request. */
    public void verify(SettingsRules rules, NearCacheManagerSettings manager) {
        List<String> names = new ArrayList<>(List.of(ANY_OTHER_CACHE));
        names.addAll(rules.names());
        in(Scope.UNIFORM_NAME).map(Setting::target).forEach(target -> {
            if (names.stream().noneMatch(name -> !name.contains("*") && target.appliesTo(name))) {
                names.add(Objects.requireNonNull(target.cache()));
            }
        });
        names.forEach(name -> resolve(name, rules, manager));
    }

    /** Returns the settings of a cache, or throws with the properties that make them impossible. */
    public NearCacheSettings resolve(String name, SettingsRules rules, NearCacheManagerSettings manager) {
        try {
            NearCacheSettings cache = rules.resolve(name);
            requireRoom(cache, manager);
            SettingsRules.requireConsistent(cache, manager);
            return cache;
        } catch (IllegalArgumentException e) {
            throw blame(
                    String.valueOf(NestedExceptionUtils.getMostSpecificCause(e).getMessage()),
                    settings.stream().filter(setting -> setting.target().appliesTo(name)),
                    name.equals(ANY_OTHER_CACHE) ? "" : "for cache '" + name + "', ");
        }
    }

    private static void requireRoom(NearCacheSettings cache, NearCacheManagerSettings manager) {
        long megabytes = manager.nativeMemorySize().toMegabytes();
        if (cache.mode() != Mode.REMOTE_ONLY
                && cache.evictionPolicy() != EvictionPolicy.NONE
                && cache.maxSizePolicy() == MaxSizePolicy.FREE_NATIVE_MEMORY_SIZE
                && cache.evictionSize() >= megabytes) {
            throw new IllegalArgumentException("eviction.size must be below the " + megabytes
                    + " MB of native-memory.size when eviction.max-size-policy is free-native-memory-size, but is '"
                    + cache.evictionSize() + "'");
        }
    }

    /** Picks, for each key that the problem names, the setting that won. */
    private static InvalidSettingException blame(String problem, Stream<Setting> candidates, String context) {
        List<String> words = Arrays.asList(problem.split("[ ,]+"));
        Map<String, Setting> winners = new LinkedHashMap<>();
        candidates
                .filter(setting -> words.contains(setting.key()))
                .sorted(Comparator.comparingInt(
                        setting -> SettingsRules.specificity(setting.target().cache())))
                .forEach(setting -> winners.put(setting.key(), setting));
        String action = winners.isEmpty()
                ? "Correct the CacheManagerCustomizer or the Hazelcast near-cache block that sets it."
                : "Change the configuration: " + problem.replaceFirst("(?s), but is '.*", "") + ".";
        return InvalidSettingException.about(List.copyOf(winners.values()), context + problem, action);
    }

    private Stream<Setting> in(Scope... scopes) {
        return settings.stream().filter(setting -> Arrays.asList(scopes)
                .contains(setting.target().scope()));
    }
}
