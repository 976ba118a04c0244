package io.nearcache.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Keeps the pages on configuration, the metadata for IDEs and the code in step. */
class ConfigurationDocsTests {

    private static final Path DOCS = Path.of("..", "docs");
    private static final Pattern TABLE = Pattern.compile("<!-- keys under (\\S+) -->\\R((?:\\|.*\\R)+)");
    private static final Pattern ROW = Pattern.compile("(?m)^\\| `(\\S+)` \\|([^|]*)\\|(.*)\\|$");

    @Test
    void theReferenceHasEveryKeyOfTheMetadataWithItsDefaultAndDescription() throws IOException {
        Map<String, Entry> documented = new TreeMap<>();
        Matcher table = TABLE.matcher(Files.readString(DOCS.resolve("configuration.md")));
        while (table.find()) {
            ROW.matcher(table.group(2))
                    .results()
                    .forEach(row -> documented.put(
                            table.group(1) + row.group(1), new Entry(plain(row.group(2)), plain(row.group(3)))));
        }

        assertThat(documented).containsExactlyInAnyOrderEntriesOf(metadata());
    }

    @Test
    void theKeysOfTheMetadataAreThoseThatAreAccepted() throws IOException {
        List<String> accepted = new ArrayList<>(List.of("nearcache.caches"));
        PropertyKeys.SHARED.all().forEach(key -> accepted.add("nearcache." + key));
        PropertyKeys.PER_CACHE.all().forEach(key -> accepted.add("nearcache.defaults." + key));

        assertThat(metadata().keySet()).containsExactlyInAnyOrderElementsOf(accepted);
    }

    @Test
    void theDefaultsOfTheMetadataAreThoseOfTheBuilders() throws IOException {
        String[] lines = metadata().entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue().defaultValue())
                .toArray(String[]::new);

        TestProperties.Bound bound = new TestProperties().properties(lines).bind();

        assertThat(bound.manager())
                .usingRecursiveComparison()
                .isEqualTo(NearCacheManagerSettings.builder().build());
        assertThat(bound.cache("any"))
                .usingRecursiveComparison()
                .isEqualTo(NearCacheSettings.builder().build());
    }

    private static Map<String, Entry> metadata() throws IOException {
        Map<String, Entry> entries = new TreeMap<>();
        try (InputStream json =
                Files.newInputStream(Path.of("target/classes/META-INF/spring-configuration-metadata.json"))) {
            for (JsonNode property : JsonMapper.shared().readTree(json).get("properties")) {
                String name = property.get("name").asString();
                if (name.startsWith("nearcache.")) {
                    entries.put(
                            name,
                            new Entry(
                                    property.path("defaultValue").asString(""),
                                    property.get("description").asString()));
                }
            }
        }
        return entries;
    }

    private static String plain(String cell) {
        return cell.replace("`", "").strip();
    }

    private record Entry(String defaultValue, String description) {}
}
