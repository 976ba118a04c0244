package io.nearcache.autoconfigure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.config.YamlClientConfigBuilder;
import com.hazelcast.config.Config;
import com.hazelcast.config.InMemoryYamlConfig;
import io.nearcache.internal.hazelcast.HazelcastConfigs;
import io.nearcache.internal.settings.TestProperties;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.config.YamlPropertiesFactoryBean;
import org.springframework.core.io.ByteArrayResource;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.json.JsonMapper;

/** Compiles, binds or parses the snippets of the README and of every page, and follows their links. */
class DocSnippetsTests {

    private static final Path ROOT = Path.of("..");

    /** What the Java snippets leave to the reader's imagination. */
    private static final String SURROUNDINGS = """
            import io.micrometer.context.ContextRegistry;
            import io.nearcache.*;
            import io.nearcache.annotation.*;
            import java.time.Duration;
            import java.util.*;
            import java.util.concurrent.*;
            import java.util.function.*;
            import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
            import org.springframework.boot.test.context.TestConfiguration;
            import org.springframework.boot.testcontainers.service.connection.ServiceConnection;
            import org.springframework.cache.CacheManager;
            import org.springframework.cache.annotation.*;
            import org.springframework.cache.transaction.*;
            import org.springframework.context.annotation.Bean;
            import org.springframework.http.*;
            import org.springframework.security.crypto.encrypt.BytesEncryptor;
            import org.springframework.stereotype.Service;
            import org.testcontainers.containers.GenericContainer;
            class Snippets {
                record Product() {}
                interface Repository { Product load(long id); }
                interface ValueSerializer { byte[] write(Object value); Object read(byte[] bytes); }
                Repository repository;
                byte[] bytes;
            """;

    @ParameterizedTest
    @MethodSource
    void yamlSnippets(String snippet) throws IOException {
        switch (snippet.startsWith("nearcache.http") ? "http" : snippet.split("[.:]", 2)[0]) {
            case "nearcache" -> {
                TestProperties.Bound bound = new TestProperties().yaml(snippet).bind();
                assertThat(bound).usingRecursiveComparison().isNotEqualTo(new TestProperties().bind());
            }
            case "management", "http" -> {
                YamlPropertiesFactoryBean yaml = new YamlPropertiesFactoryBean();
                yaml.setResources(new ByteArrayResource(snippet.getBytes(UTF_8)));
                assertThat(yaml.getObject().stringPropertyNames()).isSubsetOf(knownProperties());
            }
            case "hazelcast" -> assertThat(new InMemoryYamlConfig(snippet)).isNotNull();
            case "hazelcast-client" ->
                assertThat(new YamlClientConfigBuilder(new ByteArrayInputStream(snippet.getBytes(UTF_8))).build())
                        .isNotNull();
            default -> assertThat(new Yaml().<Map<String, Object>>load(snippet)).containsKeys("apiVersion", "kind");
        }
    }

    static List<String> yamlSnippets() throws IOException {
        return snippets("yaml");
    }

    @Test
    void theServerSettingsAreThoseOfOurOwnMembers() throws IOException {
        Config documented = new InMemoryYamlConfig(snippets("yaml").stream()
                .filter(snippet -> snippet.contains("ringbuffer") && snippet.contains("eviction"))
                .findFirst()
                .orElseThrow());
        Config own = HazelcastConfigs.loneMember();

        assertThat(documented.findMapConfig("nearcache.shop.products"))
                .isEqualTo(own.findMapConfig("nearcache.shop.products"));
        assertThat(documented.findRingbufferConfig("nearcache.shop"))
                .isEqualTo(own.findRingbufferConfig("nearcache.shop"));
    }

    @Test
    void javaSnippetsCompile(@TempDir Path directory) throws IOException {
        List<String> snippets = snippets("java");
        StringBuilder code = new StringBuilder(SURROUNDINGS);
        for (int i = 0; i < snippets.size(); i++) {
            Matcher imports = Pattern.compile("(?m)^import .*;$").matcher(snippets.get(i));
            imports.results().forEach(line -> code.insert(0, line.group()));
            String snippet = imports.replaceAll("");
            code.append("class Snippet%d { %s }"
                    .formatted(i, snippet.startsWith("return") ? "Object method() {" + snippet + "}" : snippet));
        }
        Path source = Files.writeString(directory.resolve("Snippets.java"), code + "}");
        ByteArrayOutputStream errors = new ByteArrayOutputStream();

        int status = ToolProvider.getSystemJavaCompiler().run(null, errors, errors, "-proc:none", source.toString());

        assertThat(snippets).isNotEmpty();
        assertThat(status).as(errors.toString(UTF_8)).isZero();
    }

    @Test
    void theReadmeNamesTheStarterAsItIsBuilt() throws IOException {
        String pom = Files.readString(ROOT.resolve("near-cache-spring-boot-starter/pom.xml"));

        assertThat(snippets("xml").get(0).lines().map(String::strip)).allMatch(pom::contains);
    }

    @ParameterizedTest
    @MethodSource("pages")
    void linksLeadToFilesAndHeadings(Path page) throws IOException {
        Matcher link =
                Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]+))?\\)").matcher(Files.readString(page));
        while (link.find()) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(target).exists();
            if (link.group(2) != null) {
                assertThat(Files.readAllLines(target))
                        .filteredOn(line -> line.startsWith("#"))
                        .extracting(DocSnippetsTests::anchor)
                        .contains(link.group(2));
            }
        }
    }

    static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
            return Stream.concat(Stream.of(ROOT.resolve("README.md"), ROOT.resolve("CHANGELOG.md")), docs.sorted())
                    .filter(page -> page.toString().endsWith(".md"))
                    .toList();
        }
    }

    private static String anchor(String heading) {
        return heading.toLowerCase(Locale.ROOT)
                .replaceAll("[^\\w -]", "")
                .strip()
                .replace(' ', '-');
    }

    private static List<String> snippets(String language) throws IOException {
        Pattern fenced = Pattern.compile("(?s)```" + language + "\\R(.*?)```");
        List<String> snippets = new ArrayList<>();
        for (Path page : pages()) {
            fenced.matcher(Files.readString(page)).results().forEach(snippet -> snippets.add(snippet.group(1)));
        }
        return snippets;
    }

    private Set<String> knownProperties() throws IOException {
        Set<String> names = new HashSet<>();
        for (URL metadata : Collections.list(
                getClass().getClassLoader().getResources("META-INF/spring-configuration-metadata.json"))) {
            try (InputStream json = metadata.openStream()) {
                JsonMapper.shared()
                        .readTree(json)
                        .get("properties")
                        .forEach(property -> names.add(property.get("name").asString()));
            }
        }
        return names;
    }
}
