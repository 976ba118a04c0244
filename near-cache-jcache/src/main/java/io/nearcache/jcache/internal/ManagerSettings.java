package io.nearcache.jcache.internal;

import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.PropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.core.io.Resource;
import org.springframework.util.StringUtils;

/** Gathers a manager's settings. From the strongest: its properties, its URI, system properties and environment variables. */
public final class ManagerSettings {

    public static final String SCHEME = "nearcache";

    private static final Set<String> FILE_SCHEMES = Set.of("classpath", "file", "jar", "nested", "vfs");

    private ManagerSettings() {}

    /** Returns the settings, with those of an application that has no Near Cache of its own as the weakest. */
    public static ConfigurableEnvironment of(
            URI uri, Properties properties, ClassLoader classLoader, @Nullable ConfigurableEnvironment application) {
        var environment = new StandardEnvironment();
        if (application != null) {
            application.getPropertySources().stream()
                    .filter(source -> !ConfigurationPropertySources.isAttachedConfigurationPropertySource(source))
                    .forEach(environment.getPropertySources()::addLast);
        }
        List<PropertySource<?>> sources = new ArrayList<>(fromUri(uri, classLoader));
        sources.add(new MapPropertySource("the manager's properties", asMap(properties)));
        // Which cache Spring's annotations use is no concern of this manager.
        sources.add(new MapPropertySource(
                "the JCache provider", Map.of("spring.cache.type", "", "spring.cache.cache-names", "")));
        sources.forEach(environment.getPropertySources()::addFirst);
        return environment;
    }

    private static Map<String, Object> asMap(Properties properties) {
        Map<String, Object> map = new HashMap<>();
        properties.forEach((name, value) -> map.put(name.toString(), value));
        return map;
    }

    private static List<PropertySource<?>> fromUri(URI uri, ClassLoader classLoader) {
        String text = uri.toString();
        if (uri.getScheme() != null && FILE_SCHEMES.contains(uri.getScheme())) {
            return fromFile(new DefaultResourceLoader(classLoader).getResource(text), text);
        }
        if (uri.getScheme() != null && !uri.getScheme().equals(SCHEME)) {
            throw new CacheException("Near Cache reads no settings from a URI that starts with '" + uri.getScheme()
                    + ":'. Use 'classpath:' or 'file:' for a file, or 'nearcache:name?key=value'");
        }
        int query = text.indexOf('?');
        return query < 0 ? List.of() : List.of(fromQuery(text.substring(query + 1)));
    }

    private static PropertySource<?> fromQuery(String query) {
        Map<String, Object> settings = new HashMap<>();
        for (String pair : StringUtils.tokenizeToStringArray(query, "&")) {
            String[] parts = StringUtils.split(pair, "=");
            if (parts == null || !decode(parts[0]).startsWith("nearcache.")) {
                throw new CacheException(
                        "'" + pair + "' in the manager's URI is no setting. Write nearcache.key=value");
            }
            settings.put(decode(parts[0]), decode(parts[1]));
        }
        return new MapPropertySource("the manager's URI", settings);
    }

    private static List<PropertySource<?>> fromFile(Resource file, String name) {
        PropertySourceLoader loader = Stream.of(new PropertiesPropertySourceLoader(), new YamlPropertySourceLoader())
                .filter(each -> Arrays.stream(each.getFileExtensions())
                        .anyMatch(extension -> !extension.equals("xml") && name.endsWith("." + extension)))
                .findFirst()
                .orElseThrow(() -> new CacheException(name
                        + " is no file of Near Cache's settings. Its name must end in .properties, .yaml or .yml"));
        if (!file.exists()) {
            throw new CacheException("There is no file " + name);
        }
        try {
            return loader.load(name, file);
        } catch (IOException | RuntimeException e) {
            throw new CacheException("Cannot read the settings in " + name + ": " + e.getMessage(), e);
        }
    }

    private static String decode(String text) {
        return StringUtils.uriDecode(text, StandardCharsets.UTF_8);
    }
}
