package io.nearcache.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.properties.bind.BindException;

class InvalidPropertyTests {

    private final TestProperties application = new TestProperties();

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            max-stalenes                            | max-staleness
            max.staleness                           | max-staleness
            http.path                               | http.paths
            hazelcast.address                       | hazelcast.addresses
            hazelcast.address[0]                    | hazelcast.addresses
            addresses                               | hazelcast.addresses
            max-staleness[0]                        | max-staleness
            time-to-live                            | defaults.time-to-live
            default.time-to-live                    | defaults.time-to-live
            defaults.time-to-life                   | defaults.time-to-live
            defaults.ttl                            | defaults.time-to-live
            defaults.size                           | defaults.eviction.size
            defaults.max-staleness                  | max-staleness
            caches.time-to-live                     | defaults.time-to-live
            cache.products.mode                     | caches.products.mode
            caches.products.evicton.size            | caches.products.eviction.size
            caches.products.eviction.max-size       | caches.products.eviction.size
            caches.products.remot.time-to-live      | caches.products.remote.time-to-live
            caches.products.eviction.time-to-live   | caches.products.time-to-live
            caches.user.byId.max-idel               | caches[user.byId].max-idle
            caches.user.byId.size                   | caches[user.byId].eviction.size
            caches[a.b].nested.mode                 | caches[a.b].mode
            """)
    void anUnknownKeyNamesItsOriginAndTheNearestValidKey(String written, String nearest) {
        InvalidSettingException failure = failureOf(application.properties("", "nearcache." + written + "=1"));

        assertThat(failure.description()).contains("'nearcache." + written + "'", "application.properties", " 2:");
        assertThat(failure.action()).contains("'nearcache." + nearest + "'");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            enabled                         | flase            | true or false
            max-staleness                   | 5                | 30s
            max-staleness                   | 0                | must be above 0
            outage.serve-stale              | 30               | 30s
            invalidation.batch.max-delay    | -1ms             | must be 0 or more
            invalidation.batch.size         | 0                | must be at least 1
            heap-memory.size                | 256              | 64MB
            heap-memory.size                | 0%               | above 0
            heap-memory.size                | 100%             | largest heap
            heap-memory.size                | 900TB            | largest heap
            native-memory.size              | 256              | 32MB
            serialization.max-value-size    | 32mb             | in capitals
            serialization.allowed-packages  | com.example.*    | no wildcard
            hazelcast.port                  | 70000            | 1 to 65535
            hazelcast.addresses             | tcp://cache:5701 | no scheme
            hazelcast.members               | a:5701 b:5701    | commas between
            hazelcast.members               | a:70000          | host:port
            defaults.mode                   | quick            | lazy, eager, remote-only
            defaults.time-to-live           | -1               | must be 0 or more
            defaults.time-to-live           | 10 minutes       | 10m
            defaults.time-to-live           | "10m"            | 10m
            defaults.eviction.size          | 10,000           | no unit or separators
            defaults.preloader.directory    | a\\u0000b         | must be a path
            serialization.max-value-size    | 32               | 32MB
            serialization.max-value-size    | 1023             | 32MB
            http.enabled                    | ture             | true or false
            http.enabled                    | true # for now   | true or false
            app-prefix                      | ${name}          | placeholder
            app-prefix                      | shop-${stage}    | placeholder
            hazelcast.cluster-name          | ${CLUSTER}       | placeholder
            hazelcast.addresses             | ${HOSTS}         | placeholder
            defaults.time-to-live           | ${TTL}           | placeholder
            defaults.preloader.directory    | ${data}/keys     | placeholder
            caches.products.eviction.size   | 0                | must be at least 1
            caches[report-*].max-idle       | -5s              | must be 0 or more
            """)
    void aBadValueNamesItsPropertyItsOriginAndTheFix(String key, String value, String fix) {
        InvalidSettingException failure = failureOf(application.properties("", "nearcache." + key + "=" + value));

        assertThat(failure.description()).contains("Property: nearcache." + key, "application.properties", " 2:");
        assertThat(failure.action()).contains(fix);
    }

    @Test
    void anImpossibleCombinationNamesEachPropertyThatWon() {
        InvalidSettingException failure = failureOf(application
                .variables(Map.of("NEARCACHE_CACHES_PRODUCTS_INMEMORYFORMAT", "object"))
                .properties(
                        "nearcache.defaults.in-memory-format=native",
                        "nearcache.defaults.eviction.max-size-policy=used-native-memory-size"));

        assertThat(failure.description())
                .contains("cache 'products'", "NEARCACHE_CACHES_PRODUCTS_INMEMORYFORMAT")
                .contains("nearcache.defaults.eviction.max-size-policy")
                .doesNotContain("nearcache.defaults.in-memory-format");
        assertThat(failure.action()).contains("must be entry-count when in-memory-format is object");
    }

    @Test
    void aCacheCannotLeaveAllNativeMemoryFree() {
        InvalidSettingException failure = failureOf(application.yaml("""
                nearcache:
                  native-memory.size: 64MB
                  defaults: {in-memory-format: native, eviction: {max-size-policy: free-native-memory-size, size: 64}}
                """));

        assertThat(failure.description()).contains("nearcache.native-memory.size", "nearcache.defaults.eviction.size");
    }

    @Test
    void anInstanceCannotBeClientAndMember() {
        InvalidSettingException failure =
                failureOf(application.yaml("nearcache.hazelcast: {addresses: [a], members: [b]}"));

        assertThat(failure.description()).contains("nearcache.hazelcast.addresses", "nearcache.hazelcast.members");
    }

    @Test
    void aGapInAListIsRefused() {
        assertThatExceptionOfType(BindException.class)
                .isThrownBy(application.properties(
                        "nearcache.hazelcast.addresses[0]=a", "nearcache.hazelcast.addresses[2]=b")::bind)
                .withStackTraceContaining("nearcache.hazelcast.addresses[2]");
    }

    @ParameterizedTest
    @CsvSource({"nearcache.caches.users:v2.time-to-live=5", "nearcache.caches[users:v2].time-to-live=5"})
    void aColonThatCutAKeyShortIsExplained(String line) {
        assertThat(failureOf(application.properties(line)).action()).contains("users\\:v2");
    }

    private static InvalidSettingException failureOf(TestProperties properties) {
        InvalidSettingException failure = catchThrowableOfType(InvalidSettingException.class, properties::bind);
        assertThat(failure).isNotNull();
        return failure;
    }
}
