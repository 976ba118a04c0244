package io.nearcache.internal.settings;

import io.nearcache.internal.settings.Setting.Target;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.PropertySourceInfo;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ObjectUtils;
import org.springframework.util.StringUtils;

/** Finds the properties under {@code nearcache} in an environment, and refuses those that are not valid keys. */
final class SettingReader {

    private static final Log log = LogFactory.getLog(SettingReader.class);

    /** Kubernetes sets NEARCACHE_HAZELCAST_PORT=tcp://10.0.0.7:5701 for a service named nearcache-hazelcast. */
    private static final Pattern SERVICE_LINK = Pattern.compile("(tcp|udp|sctp)://.*");

    private static final Set<String> NAMES =
            Set.of("app-prefix", "hazelcast.cluster-name", "eager.key-pattern", "preloader.directory");

    private final PlaceholdersResolver placeholders;

    /** The one key under {@code nearcache} that is looked for, or {@code null} for all, with every name checked. */
    private final @Nullable String onlyKey;

    private SettingReader(ConfigurableEnvironment environment, @Nullable String onlyKey) {
        this.placeholders = new PropertySourcesPlaceholdersResolver(environment);
        this.onlyKey = onlyKey;
    }

    /**
     * Returns the settings in force, those of the weakest source first. An empty value counts as not set, except that
     * no paths must not become the default of all paths.
     */
    static List<Setting> read(ConfigurableEnvironment environment) {
        return read(environment, null);
    }

    /** Returns one shared setting, whatever is wrong with the others. */
    static Optional<Setting> find(String key, ConfigurableEnvironment environment) {
        return read(environment, key).stream().findFirst();
    }

    private static List<Setting> read(ConfigurableEnvironment environment, @Nullable String onlyKey) {
        SettingReader reader = new SettingReader(environment, onlyKey);
        List<PropertySource<?>> sources = environment.getPropertySources().stream()
                .flatMap(SettingReader::flatten)
                .toList();
        Map<Target, Setting> settings = new LinkedHashMap<>();
        for (int i = sources.size() - 1; i >= 0; i--) {
            for (Setting setting : reader.read(sources.get(i))) {
                settings.remove(setting.target());
                settings.put(setting.target(), setting);
            }
        }
        return settings.values().stream()
                .filter(setting -> !setting.value().isEmpty() || setting.key().equals("http.paths"))
                .toList();
    }

    private static Stream<PropertySource<?>> flatten(PropertySource<?> source) {
        if (source instanceof CompositePropertySource composite) {
            return composite.getPropertySources().stream().flatMap(SettingReader::flatten);
        }
        return ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)
                ? Stream.empty()
                : Stream.of(source);
    }

    private List<Setting> read(PropertySource<?> source) {
        Map<Target, Map<Integer, Setting>> elements = new LinkedHashMap<>();
        for (String property : namesIn(source)) {
            boolean variable = source instanceof SystemEnvironmentPropertySource && !property.contains(".");
            PropertyName name = PropertyName.parse(withoutPrefix(property, source), variable);
            if (name == null
                    || (onlyKey != null && !new Target(Setting.Scope.MANAGER, null, onlyKey).equals(name.target()))) {
                continue;
            }
            Object raw = source.getProperty(property);
            String value = text(raw);
            if (value == null || (variable && SERVICE_LINK.matcher(value).matches())) {
                continue;
            }
            Origin origin = PropertySourceOrigin.get(source, property);
            Target target = name.target();
            if (target != null) {
                Setting setting = new Setting(target, property, value, origin);
                requireText(setting, raw);
                elements.computeIfAbsent(target, key -> new TreeMap<>())
                        .merge(name.index(), setting, SettingReader::requireSame);
            } else if (variable) {
                warnIfMisspelt(property, name);
            } else if (!value.isEmpty() || !name.isGroup()) {
                throw unknown(property, name, value, origin);
            }
        }
        return elements.values().stream().map(SettingReader::join).toList();
    }

    /** A source that cannot list its names is asked for each key that does not depend on a cache's name. */
    private static List<String> namesIn(PropertySource<?> source) {
        if (source instanceof EnumerablePropertySource<?> enumerable) {
            return Arrays.asList(enumerable.getPropertyNames());
        }
        return Stream.concat(
                        PropertyKeys.SHARED.all().stream(),
                        PropertyKeys.PER_CACHE.all().stream().map(key -> PropertyKeys.DEFAULTS + "." + key))
                .map(key -> PropertyKeys.PREFIX + "." + key)
                .toList();
    }

    /** Honours {@code SpringApplication.setEnvironmentPrefix}, which hides the variables that lack the prefix. */
    private static String withoutPrefix(String property, PropertySource<?> source) {
        String prefix = source instanceof PropertySourceInfo info ? info.getPrefix() : null;
        if (prefix == null || prefix.isEmpty()) {
            return property;
        }
        return StringUtils.startsWithIgnoreCase(property, prefix + "_") ? property.substring(prefix.length() + 1) : "";
    }

    private @Nullable String text(@Nullable Object value) {
        if (value == null) {
            return null;
        }
        Object[] elements = value instanceof Collection<?> collection
                ? collection.toArray()
                : ObjectUtils.isArray(value) ? ObjectUtils.toObjectArray(value) : new Object[] {value};
        return String.valueOf(placeholders.resolvePlaceholders(StringUtils.arrayToCommaDelimitedString(elements)))
                .strip();
    }

    /** YAML reads {@code no} as false and {@code 1.10} as 1.1, so the name that was written is gone. */
    private static void requireText(Setting setting, @Nullable Object raw) {
        TypedText.refuse(
                setting,
                (raw instanceof Boolean || raw instanceof Double) && NAMES.contains(setting.key()),
                "is a name, but was read as a switch or a number",
                "Put the name in quotes.");
    }

    private static Setting join(Map<Integer, Setting> elementsByIndex) {
        List<Setting> elements = new ArrayList<>(elementsByIndex.values());
        return elements.get(0)
                .withValue(elements.stream()
                        .map(Setting::value)
                        .filter(value -> !value.isEmpty())
                        .collect(Collectors.joining(",")));
    }

    private static Setting requireSame(Setting first, Setting second) {
        if (!first.value().equals(second.value())) {
            throw InvalidSettingException.about(
                    List.of(first, second), first.target().propertyName() + " is set twice", "Remove one of them.");
        }
        return first;
    }

    private static void warnIfMisspelt(String variable, PropertyName name) {
        Target alike = name.alike();
        if (alike != null) {
            log.warn(
                    "The environment variable " + variable + " is ignored. Did you mean " + alike.propertyName() + "?");
        }
    }

    private static InvalidSettingException unknown(String property, PropertyName name, String value, Origin origin) {
        String action = "Correct or remove it. The nearest valid key is '"
                + name.nearest().propertyName() + "'.";
        if (name.hasBareCacheName() && value.contains("=")) {
            action = "In a properties file a colon or a space ends the key. Put a backslash before it, as in"
                    + " nearcache.caches.users\\:v2.time-to-live=10m.";
        } else if (name.hasBareCacheName()) {
            action += " To mark where the name of a cache ends, put it in brackets.";
        }
        return new InvalidSettingException(
                "Near Cache has no property '" + property + "' (from " + origin + ").", action);
    }
}
