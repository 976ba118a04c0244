package io.nearcache.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.manager.SettingsRules;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.PropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.mock.env.MockEnvironment;

/** Reads configuration as an application would, with no Hazelcast. Each source is weaker than the one before it. */
public final class TestProperties {

    private final MockEnvironment environment = new MockEnvironment();

    public TestProperties() {
        ConfigurationPropertySources.attach(environment);
    }

    public TestProperties yaml(String text) {
        return load(new YamlPropertySourceLoader(), "application.yml", text);
    }

    public TestProperties properties(String... lines) {
        return load(new PropertiesPropertySourceLoader(), "application.properties", String.join("\n", lines));
    }

    TestProperties variables(Map<String, Object> variables) {
        return source(new SystemEnvironmentPropertySource(
                StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, variables));
    }

    TestProperties source(PropertySource<?> source) {
        environment.getPropertySources().addLast(source);
        return this;
    }

    private TestProperties load(PropertySourceLoader loader, String file, String text) {
        ByteArrayResource resource = new ByteArrayResource(text.getBytes(UTF_8), file) {
            @Override
            public String getFilename() {
                return file;
            }
        };
        try {
            loader.load(file + environment.getPropertySources().size(), resource)
                    .forEach(this::source);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return this;
    }

    /** Makes every check that a start makes. */
    public Bound bind() {
        ConfiguredSettings settings = new ConfiguredSettings(environment);
        NearCacheManagerSettings.Builder builder = NearCacheManagerSettings.builder();
        settings.applyTo(builder);
        SettingsRules rules = new SettingsRules();
        settings.addTo(rules);
        settings.verify(rules, builder.build());
        return new Bound(builder.build(), rules, Topology.of(settings));
    }

    public record Bound(NearCacheManagerSettings manager, SettingsRules rules, Topology topology) {

        NearCacheSettings cache(String name) {
            return rules.resolve(name);
        }
    }
}
