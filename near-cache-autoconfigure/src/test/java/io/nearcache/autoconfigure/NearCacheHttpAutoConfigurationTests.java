package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.http.filter.HttpCacheFilter;
import io.nearcache.testing.TestHazelcast;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.context.runner.AbstractApplicationContextRunner;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

class NearCacheHttpAutoConfigurationTests {

    private static final String ENABLED = "nearcache.http.enabled=true";

    private final WebApplicationContextRunner runner = configure(new WebApplicationContextRunner());

    private static <R extends AbstractApplicationContextRunner<R, ?, ?>> R configure(R runner) {
        return runner.withConfiguration(
                        AutoConfigurations.of(NearCacheAutoConfiguration.class, NearCacheHttpAutoConfiguration.class))
                .withBean(
                        HazelcastInstance.class,
                        TestHazelcast::sharedMember,
                        definition -> definition.setDestroyMethodName(""))
                .withPropertyValues("nearcache.app-prefix=" + TestHazelcast.uniqueName());
    }

    @Test
    void isOffByDefault() {
        runner.run(context ->
                assertThat(context).hasSingleBean(NearCacheManager.class).doesNotHaveBean(HttpCacheFilter.class));
    }

    @Test
    void needsTheManager() {
        runner.withPropertyValues(ENABLED, "nearcache.enabled=false")
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(HttpCacheFilter.class));
    }

    @Test
    void needsAServletApplication() {
        configure(new ApplicationContextRunner())
                .withPropertyValues(ENABLED)
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(HttpCacheFilter.class));
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void namesItsCachesAfterModeAndPartitionSizeAndLogsTheirMaps(CapturedOutput output) {
        LoggingSystem logging = LoggingSystem.get(getClass().getClassLoader());
        logging.setLogLevel("io.nearcache.internal.http", LogLevel.INFO);
        try {
            runner.withPropertyValues(ENABLED, "nearcache.http.mode=divided", "nearcache.http.partition-size=2KB")
                    .run(context -> {
                        NearCacheManager manager = context.getBean(NearCacheManager.class);
                        assertThat(manager.getCacheNames())
                                .containsExactly(
                                        "http.divided.2048.parts",
                                        "http.divided.2048.responses",
                                        "http.divided.2048.turns")
                                .allSatisfy(name -> assertThat(output)
                                        .contains(manager.getCache(name).getMapName()));
                    });
        } finally {
            logging.setLogLevel("io.nearcache.internal.http", null);
        }
    }

    @Test
    void itsCachesStayOffTheHeapWhateverTheDefaultsButCanBeTunedByName() {
        runner.withPropertyValues(
                        ENABLED,
                        "nearcache.defaults.in-memory-format=object",
                        "nearcache.caches[http.*].eviction.size=7")
                .run(context -> {
                    NearCacheManager manager = context.getBean(NearCacheManager.class);
                    NearCacheSettings settings =
                            manager.getCache("http.unified.16384.responses").getSettings();
                    assertThat(settings.inMemoryFormat()).isEqualTo(InMemoryFormat.NATIVE);
                    assertThat(settings.evictionSize()).isEqualTo(7);
                    assertThat(manager.getCache("http.unified.16384.turns")
                                    .getSettings()
                                    .mode())
                            .isEqualTo(Mode.REMOTE_ONLY);
                });
    }

    @ParameterizedTest
    @CsvSource({
        "partition-size,16,from 1KB",
        "partition-size,17MB,max-value-size",
        "max-body-size,0,above zero",
        "stale-if-error,-1s,or never",
        "paths,downloads/**,slash",
        "paths,/a/{b,Correct the pattern"
    })
    void aBadValueStopsTheStartAndNamesTheFix(String key, String value, String fix) {
        runner.withPropertyValues(ENABLED, "nearcache.http.mode=divided", "nearcache.http." + key + "=" + value)
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .isInstanceOf(InvalidConfigurationPropertyValueException.class)
                        .hasMessageContainingAll("nearcache.http." + key, fix));
    }
}
