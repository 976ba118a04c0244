package io.nearcache.actuate;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.jayway.jsonpath.JsonPath;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.CachedMethods;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.yaml.snakeyaml.Yaml;

/** The dashboard and the alerts name only series, and labels of those, that a scrape has. */
class MonitoringFilesTests {

    private static final Pattern SERIES = Pattern.compile("\\b(?:near)?cache_\\w+");
    private static final Pattern LABEL = Pattern.compile("(?<=by \\(|\\{\\{|\\$labels\\.)\\w+|\\w+(?==~?\")");

    @RegisterExtension
    final Managers managers = new Managers();

    private List<String> scrape;

    @BeforeEach
    void scrape() {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        new NearCacheMetrics(manager, "cacheManager").bindTo(registry);
        Contexts.bean(manager, CachedMethods.class).plain("key", () -> "value");
        scrape = registry.scrape().lines().toList();
    }

    @Test
    void dashboard() throws IOException {
        String json = Files.readString(Path.of("../monitoring/grafana-dashboard.json"));
        List<Map<String, String>> targets = JsonPath.read(json, "panels[*].targets[*]");
        List<String> variables = JsonPath.read(json, "templating.list[?(@.type == 'query')].query");

        assertThat(targets).isNotEmpty().allSatisfy(target -> check(target.get("expr"), target.get("legendFormat")));
        assertThat(variables).isNotEmpty().allSatisfy(query -> check(query, ""));
    }

    @Test
    void alerts() throws IOException {
        Object rules = new Yaml().load(Files.readString(Path.of("../monitoring/alerts.yml")));
        List<Map<String, Object>> alerts = JsonPath.read(rules, "groups[*].rules[*]");

        assertThat(alerts)
                .isNotEmpty()
                .allSatisfy(alert -> check(
                        (String) alert.get("expr"), alert.get("annotations").toString()));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"nearcache_misses", "sum by (cause) (nearcache_misses_total)", "nearcache_degraded{cache=\"a\"}"
            })
    void aWrongNameIsFound(String query) {
        assertThatThrownBy(() -> check(query, "")).isInstanceOf(AssertionError.class);
    }

    private void check(String query, String text) {
        List<String> labels = LABEL.matcher(query + text)
                .results()
                .map(MatchResult::group)
                // Prometheus adds these.
                .filter(label -> !label.equals("job") && !label.equals("instance"))
                .toList();
        assertThat(SERIES.matcher(query).results().map(MatchResult::group))
                .isNotEmpty()
                .allSatisfy(series -> assertThat(scrape)
                        .as(query)
                        .anyMatch(line -> line.startsWith(series + "{")
                                && labels.stream().allMatch(label -> line.matches(".*[{,]" + label + "=.*"))));
    }
}
