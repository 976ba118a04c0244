package io.nearcache.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.settings.TestProperties.Bound;
import java.io.File;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class ZeroWordTests {

    @ParameterizedTest
    @CsvSource({
        "remote.time-to-live, never",
        "max-idle, Never",
        "refresh-after, never",
        "stale-if-error, never",
        "null-time-to-live, not-cached",
        "preloader.store-interval, AT_SHUTDOWN"
    })
    void aWordUndoesADefaultAsZeroDoes(String key, String word) {
        Bound bound = new TestProperties().yaml("""
                        nearcache:
                          defaults: {%1$s: 5m}
                          caches:
                            word: {%1$s: %2$s}
                            zero: {%1$s: 0}
                        """.formatted(key, word)).bind();

        assertThat(bound.cache("word")).usingRecursiveComparison().isEqualTo(bound.cache("zero"));
        assertThat(bound.cache("word")).usingRecursiveComparison().isNotEqualTo(bound.cache("other"));
    }

    @Test
    void neverLiftsTheHourThatZeroLeaves() {
        Bound bound = new TestProperties()
                .properties(
                        "nearcache.defaults.time-to-live=5m",
                        "nearcache.caches.w*.time-to-live=never",
                        "nearcache.caches.wide.remote.time-to-live=2h",
                        "nearcache.caches.zero.time-to-live=0")
                .bind();

        assertThat(bound.cache("word").timeToLive()).isZero();
        assertThat(bound.cache("word").remoteTimeToLive()).isZero();
        assertThat(bound.cache("wide").remoteTimeToLive()).hasHours(2);
        assertThat(bound.cache("zero").remoteTimeToLive()).hasHours(1);
    }

    @Test
    void variablesAndPlaceholdersTakeWords() {
        Bound bound = new TestProperties()
                .variables(Map.of(
                        "NEARCACHE_CACHES_RATES_TIMETOLIVE", "NEVER",
                        "NEARCACHE_OUTAGE_SERVESTALE", "never",
                        "NEARCACHE_INVALIDATION_BATCH_MAXDELAY", "${DELAY:none}"))
                .properties("nearcache.outage.serve-stale=1m", "nearcache.invalidation.batch.max-delay=1s")
                .bind();

        assertThat(bound.cache("rates").remoteTimeToLive()).isZero();
        assertThat(bound.manager().outageServeStale()).isZero();
        assertThat(bound.manager().invalidationBatchMaxDelay()).isZero();
    }

    @Test
    void theHttpCacheTakesItsWord() {
        var environment = new MockEnvironment().withProperty("nearcache.http.stale-if-error", "never");

        assertThat(new ConfiguredSettings(environment).http().staleIfError()).isEqualTo(Duration.ZERO);
    }

    @ParameterizedTest
    @CsvSource({
        "defaults.null-time-to-live=never, Or write not-cached.",
        "defaults.time-to-live=forever, Or write never.",
        "defaults.max-idle=never5, Or write never.",
        "remote-timeout=never, 2h or 1d."
    })
    void anotherWordIsRefusedWithTheRightOne(String property, String fix) {
        assertThatExceptionOfType(InvalidSettingException.class)
                .isThrownBy(() ->
                        new TestProperties().properties("nearcache." + property).bind())
                .withMessageEndingWith(fix);
    }

    @Test
    void idesOfferEachWord() {
        Map<String, String> offered = new HashMap<>();
        JsonNode metadata =
                JsonMapper.shared().readTree(new File("target/classes/META-INF/spring-configuration-metadata.json"));
        for (JsonNode hint : metadata.get("hints")) {
            String name = hint.get("name").asString();
            if (name.startsWith("nearcache.")) {
                offered.put(
                        name.replaceFirst("nearcache\\.(defaults\\.)?", ""),
                        hint.at("/values/0/value").asString());
            }
        }

        assertThat(offered).isEqualTo(ZeroWords.BY_KEY);
    }
}
