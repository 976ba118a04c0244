package io.nearcache.internal.settings;

import io.nearcache.internal.settings.Setting.Scope;
import io.nearcache.internal.settings.Setting.Target;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.boot.env.PropertySourceInfo;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * Goes through the names under {@code nearcache} as they were written. It refuses those that are no keys, and collects the
 * settings of caches, whose names Spring Boot's binder would alter.
 */
final class SettingNames {

    private static final Log log = LogFactory.getLog(SettingNames.class);

    /** That module checks its own keys. */
    private static final Pattern JDBC = Pattern.compile("near[-_]?cache[._]jdbc[._]", Pattern.CASE_INSENSITIVE);

    private static final boolean JDBC_PRESENT = ClassUtils.isPresent(
            "io.nearcache.jdbc.NearCacheJdbcAutoConfiguration", SettingNames.class.getClassLoader());

    private final ConfigurableEnvironment environment;
    private final Map<Target, Setting> ofCaches = new LinkedHashMap<>();

    private SettingNames(ConfigurableEnvironment environment) {
        this.environment = environment;
    }

    /** Returns the settings under {@code defaults} and {@code caches} that are in force, those of the weakest source first. */
    static List<Setting> read(ConfigurableEnvironment environment) {
        SettingNames names = new SettingNames(environment);
        List<PropertySource<?>> sources = environment.getPropertySources().stream()
                .flatMap(SettingNames::flatten)
                .toList();
        for (int i = sources.size() - 1; i >= 0; i--) {
            for (String property : namesIn(sources.get(i))) {
                names.read(property, sources.get(i));
            }
        }
        return names.ofCaches.values().stream()
                .filter(setting -> !setting.value().isEmpty())
                .toList();
    }

    private static Stream<PropertySource<?>> flatten(PropertySource<?> source) {
        if (source instanceof CompositePropertySource composite) {
            return composite.getPropertySources().stream().flatMap(SettingNames::flatten);
        }
        return ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)
                ? Stream.empty()
                : Stream.of(source);
    }

    /** A source that cannot list its names is asked for each default. */
    private static List<String> namesIn(PropertySource<?> source) {
        return source instanceof EnumerablePropertySource<?> enumerable
                ? Arrays.asList(enumerable.getPropertyNames())
                : PropertyKeys.PER_CACHE.all().stream()
                        .map(key -> new Target(Scope.DEFAULTS, null, key).propertyName())
                        .toList();
    }

    private void read(String property, PropertySource<?> source) {
        boolean variable = source instanceof SystemEnvironmentPropertySource && !property.contains(".");
        PropertyName name = PropertyName.parse(withoutPrefix(property, source), variable);
        Object raw = name == null ? null : source.getProperty(property);
        if (name == null || raw == null) {
            return;
        }
        if (JDBC_PRESENT && JDBC.matcher(withoutPrefix(property, source)).lookingAt()) {
            return;
        }
        String value = environment.resolvePlaceholders(raw.toString()).strip();
        Origin origin = PropertySourceOrigin.get(source, property);
        Target target = name.target();
        if (target != null && target.scope() != Scope.MANAGER) {
            ofCaches.remove(target);
            ofCaches.put(target, new Setting(target, property, value, origin));
        } else if (target == null || !bootFinds(target, source)) {
            if (variable) {
                warnIfMisspelt(property, name);
            } else if (!value.isEmpty() || !name.isGroup()) {
                throw unknown(property, name, value, origin);
            }
        }
    }

    /** Tells whether the binder takes a spelling for that key, which it does not for {@code max.staleness}. */
    private static boolean bootFinds(Target target, PropertySource<?> source) {
        ConfigurationPropertySource asBound = ConfigurationPropertySource.from(source);
        ConfigurationPropertyName name = ConfigurationPropertyName.of(target.propertyName());
        return asBound != null
                && (asBound.getConfigurationProperty(name) != null
                        || asBound.containsDescendantOf(name) == ConfigurationPropertyState.PRESENT);
    }

    /** Honours {@code SpringApplication.setEnvironmentPrefix}, which hides the variables that lack the prefix. */
    private static String withoutPrefix(String property, PropertySource<?> source) {
        String prefix = source instanceof PropertySourceInfo info ? info.getPrefix() : null;
        if (prefix == null || prefix.isEmpty()) {
            return property;
        }
        return StringUtils.startsWithIgnoreCase(property, prefix + "_") ? property.substring(prefix.length() + 1) : "";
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
        if (JDBC.matcher(property).lookingAt()) {
            action = "Add the dependency io.nearcache:near-cache-jdbc, or remove it.";
        } else if (name.hasBareCacheName() && value.contains("=")) {
            action = "In a properties file a colon or a space ends the key. Put a backslash before it, as in"
                    + " nearcache.caches.users\\:v2.time-to-live=10m.";
        } else if (name.hasBareCacheName()) {
            action += " To mark where the name of a cache ends, put it in brackets.";
        }
        return new InvalidSettingException(
                "Near Cache has no property '" + property + "' (from " + origin + ").", action);
    }
}
