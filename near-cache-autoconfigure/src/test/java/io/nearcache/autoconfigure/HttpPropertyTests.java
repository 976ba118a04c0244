package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.internal.http.filter.HttpCacheFilter;
import io.nearcache.testing.TestHazelcast;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.web.MockFilterChain;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.mock.web.MockHttpServletResponse;

/** The properties of the HTTP cache as people type them. Each is understood, or refused by name. */
class HttpPropertyTests {

    private static final String ENABLED = "nearcache.http.enabled";

    /** The runner's own properties would be trimmed. */
    private static WebApplicationContextRunner with(Map<String, Object> properties) {
        return with(new MapPropertySource("typed", properties));
    }

    private static WebApplicationContextRunner with(PropertySource<?> source) {
        return new WebApplicationContextRunner()
                .withConfiguration(
                        AutoConfigurations.of(NearCacheAutoConfiguration.class, NearCacheHttpAutoConfiguration.class))
                .withBean(
                        HazelcastInstance.class,
                        TestHazelcast::sharedMember,
                        definition -> definition.setDestroyMethodName(""))
                .withPropertyValues("nearcache.app-prefix=" + TestHazelcast.uniqueName())
                .withInitializer(
                        context -> context.getEnvironment().getPropertySources().addFirst(source));
    }

    @ParameterizedTest
    @ValueSource(strings = {"yes", "on", "1", "TRUE", "true ", "true\r"})
    void everyWayToSayYesTurnsItOn(String yes) {
        with(Map.of(ENABLED, yes)).run(context -> assertThat(context).hasSingleBean(HttpCacheFilter.class));
    }

    @ParameterizedTest
    @ValueSource(strings = {"no", "false ", ""})
    void whileItIsOffItsOtherValuesDoNotMatter(String no) {
        with(Map.of(ENABLED, no, "nearcache.http.paths", "${unset}"))
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(HttpCacheFilter.class));
    }

    @Test
    void aByteOrderMarkDoesNotHideTheFirstKeyOfAFile() {
        with(Map.of("ï»¿" + ENABLED, "true")).run(context -> assertThat(context).hasSingleBean(HttpCacheFilter.class));
        with(Map.of("ï»¿nearcache.enabled", "false"))
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(NearCacheManager.class));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            enabled          | ture                  | true or false
            share-authorized | ture                  | true or false
            mode             | split                 | unified, divided
            max-body-size    | 64                    | 32MB
            paths            | /a/** # downloads     | comment
            paths            | /a/** /b/**           | commas
            paths            | /a/*;/b/*             | commas
            paths            | /a/*; /b/*            | commas
            paths            | /a/*\t/b/*            | commas
            paths            | /search?q=*           | query
            paths            | /${section}/**        | placeholder
            paths            | "/a/**"               | with a slash
            paths            | ''                    | at least one
            ignored-cookies  | _ga; _gid             | commas
            ignored-cookies  | _ga _gid              | commas
            ignored-cookies  | [_ga, _gid]           | commas
            ignored-cookies  | _ga=*                 | commas
            """)
    void aValueThatWouldDoNothingIsRefused(String key, String value, String fix) {
        String property = "nearcache.http." + key;

        with(Map.of(property, value))
                .withPropertyValues(ENABLED + "=true")
                .run(context -> assertThat(context).getFailure().rootCause().hasMessageContainingAll(property, fix));
    }

    @Test
    void listsAndSizesAreReadFromVariables() {
        Map<String, Object> variables = Map.of(
                "NEARCACHE_HTTP_ENABLED",
                "yes",
                "NEARCACHE_HTTP_PATHS_0",
                "/items/{id:\\d{1,3}}",
                "NEARCACHE_HTTP_PATHS_1",
                " /my files/** ",
                "NEARCACHE_HTTP_PATHS_2",
                "",
                "NEARCACHE_HTTP_PATHS_3",
                "/b/**",
                "NEARCACHE_HTTP_MAX_BODY_SIZE",
                "1024",
                "NEARCACHE_HTTP_STALEIFERROR",
                "60",
                "NEARCACHE_SERIALIZATION_MAXVALUESIZE",
                "1024");

        with(new SystemEnvironmentPropertySource("typed-systemEnvironment", variables))
                .run(context -> {
                    HttpCacheFilter filter = context.getBean(HttpCacheFilter.class);

                    assertThat(context.getBean(NearCacheManager.class)
                                    .getSettings()
                                    .maxValueSize()
                                    .toBytes())
                            .isEqualTo(1024);
                    assertThat(covers(filter, "/items/123")).isTrue();
                    assertThat(covers(filter, "/my%20files/a")).isTrue();
                    assertThat(covers(filter, "/b/c")).isTrue();
                    assertThat(covers(filter, "/items/1234")).isFalse();
                });
    }

    private static boolean covers(HttpCacheFilter filter, String path) throws Exception {
        MockHttpServletResponse response = new MockHttpServletResponse();
        filter.doFilter(new MockHttpServletRequest("GET", path), response, new MockFilterChain());
        return response.containsHeader("Cache-Status");
    }
}
