package io.nearcache.internal.settings;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.internal.settings.TestProperties.Bound;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;
import org.springframework.util.unit.DataSize;

@ExtendWith(OutputCaptureExtension.class)
class PropertyBindingTests {

    private final TestProperties application = new TestProperties();

    @Test
    void bindsEveryKeyOfTheManager() {
        Bound bound = application.yaml("""
                nearcache:
                  app-prefix: shop
                  max-staleness: 2s
                  remote-timeout: 300ms
                  lease-time: 4s
                  max-load-wait: 5m
                  transaction-aware: false
                  invalidation.batch: {enabled: false, size: 6, max-delay: 7ms}
                  outage: {serve-stale: 8s, max-pending-writes: 9}
                  serialization: {allowed-packages: [com.a, org.b], max-value-size: 10KB}
                  heap-memory.size: 12MB
                  native-memory.size: 11MB
                  audit: {enabled: false, samples-per-minute: 12}
                """).bind();

        assertThat(bound.manager())
                .usingRecursiveComparison()
                .isEqualTo(NearCacheManagerSettings.builder()
                        .appPrefix("shop")
                        .maxStaleness(ofSeconds(2))
                        .remoteTimeout(ofMillis(300))
                        .leaseTime(ofSeconds(4))
                        .maxLoadWait(ofMinutes(5))
                        .transactionAware(false)
                        .invalidationBatchEnabled(false)
                        .invalidationBatchSize(6)
                        .invalidationBatchMaxDelay(ofMillis(7))
                        .outageServeStale(ofSeconds(8))
                        .outageMaxPendingWrites(9)
                        .allowedPackages(List.of("com.a", "org.b"))
                        .maxValueSize(DataSize.ofKilobytes(10))
                        .heapMemorySize("12MB")
                        .nativeMemorySize(DataSize.ofMegabytes(11))
                        .auditEnabled(false)
                        .auditSamplesPerMinute(12)
                        .build());
    }

    @ParameterizedTest
    @ValueSource(strings = {"defaults", "caches.products", "caches.pro*", "caches[products]"})
    void bindsEveryKeyOfACache(String group) {
        Bound bound =
                application.yaml("nearcache." + group + ":\n" + """
                  mode: eager
                  eager: {include-existing: true, key-pattern: "eu-*"}
                  in-memory-format: native
                  serialize-keys: true
                  invalidate-on-change: false
                  cache-local-entries: false
                  local-update-policy: cache-on-update
                  time-to-live: 1
                  max-idle: 200ms
                  eviction: {policy: lfu, max-size-policy: used-native-memory-size, size: 3}
                  preloader: {enabled: true, directory: /var/keys, store-initial-delay: 4, store-interval: 5}
                  remote.time-to-live: 6
                """.indent(2)).bind();

        assertThat(bound.cache("products"))
                .usingRecursiveComparison()
                .isEqualTo(NearCacheSettings.builder()
                        .mode(Mode.EAGER)
                        .eagerIncludeExisting(true)
                        .eagerKeyPattern("eu-*")
                        .inMemoryFormat(InMemoryFormat.NATIVE)
                        .serializeKeys(true)
                        .invalidateOnChange(false)
                        .cacheLocalEntries(false)
                        .localUpdatePolicy(LocalUpdatePolicy.CACHE_ON_UPDATE)
                        .timeToLive(ofSeconds(1))
                        .maxIdle(ofMillis(200))
                        .evictionPolicy(EvictionPolicy.LFU)
                        .maxSizePolicy(MaxSizePolicy.USED_NATIVE_MEMORY_SIZE)
                        .evictionSize(3)
                        .preloaderEnabled(true)
                        .preloaderDirectory(Path.of("/var/keys"))
                        .preloaderStoreInitialDelay(ofSeconds(4))
                        .preloaderStoreInterval(ofSeconds(5))
                        .remoteTimeToLive(ofSeconds(6))
                        .build());
    }

    @Test
    void acceptsHazelcastsSpellingsAndAnyLetterCase() {
        NearCacheSettings cache = application.yaml("""
                nearCache.caches.products:
                  inMemoryFormat: NATIVE_MEMORY
                  local_update_policy: Cache_On_Update
                  time-to-live-seconds: 1
                  max-idle-seconds: 2
                  eviction: {eviction-policy: LRU, max-size-policy: ENTRY_COUNT}
                  preloader: {store-initial-delay-seconds: 3, store-interval-seconds: 4}
                """).bind().cache("products");

        assertThat(cache)
                .usingRecursiveComparison()
                .isEqualTo(NearCacheSettings.builder()
                        .inMemoryFormat(InMemoryFormat.NATIVE)
                        .localUpdatePolicy(LocalUpdatePolicy.CACHE_ON_UPDATE)
                        .timeToLive(ofSeconds(1))
                        .maxIdle(ofSeconds(2))
                        .evictionPolicy(EvictionPolicy.LRU)
                        .preloaderStoreInitialDelay(ofSeconds(3))
                        .preloaderStoreInterval(ofSeconds(4))
                        .build());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"userById", "user.byId", "users:v2", "user_by-id", "42", "mode", "eager", "a.b.c", "http./"})
    void keepsTheNameOfACacheAsWritten(String name) {
        String escaped = name.replace(":", "\\:");
        List<TestProperties> forms = List.of(
                new TestProperties().yaml("nearcache:\n caches:\n  " + name + ":\n   eviction.size: 5"),
                new TestProperties().yaml("nearcache:\n caches:\n  \"[" + name + "]\":\n   eviction.size: 5"),
                new TestProperties().properties("nearcache.caches." + escaped + ".eviction.size=5"),
                new TestProperties().properties("nearcache.caches[" + escaped + "].eviction.size=5"));

        assertThat(forms).map(TestProperties::bind).allSatisfy(bound -> {
            assertThat(bound.rules().names()).containsExactly(name);
            assertThat(bound.cache(name).evictionSize()).isEqualTo(5);
        });
    }

    @Test
    void keepsApartNamesThatSpringBootWouldMerge() {
        Bound bound = application.yaml("""
                nearcache.caches:
                  userById.eviction.size: 1
                  user-by-id.eviction.size: 2
                  user.remote.time-to-live: 3
                  "[user.remote]": {time-to-live: 4}
                """).bind();

        assertThat(bound.cache("userById").evictionSize()).isEqualTo(1);
        assertThat(bound.cache("user-by-id").evictionSize()).isEqualTo(2);
        assertThat(bound.cache("user").remoteTimeToLive()).isEqualTo(ofSeconds(3));
        assertThat(bound.cache("user.remote").timeToLive()).isEqualTo(ofSeconds(4));
    }

    @Test
    void variablesWinOverFilesKeyByKey() {
        Bound bound = application
                .properties("nearcache.caches.userById.max-idle=1")
                .variables(Map.of(
                        "NEARCACHE_CACHES_USERBYID_MAXIDLE", "2",
                        "NEARCACHE_CACHES_USER_BY_ID_TIME_TO_LIVE", "2",
                        "NEARCACHE_CACHES_USERBYID_EVICTION_MAXSIZEPOLICY", "used-native-memory-size",
                        "NEARCACHE_DEFAULTS_EVICTION_SIZE", "2",
                        "NEARCACHE_MAX_STALENESS", "2s",
                        "NEARCACHE_HAZELCAST_ADDRESSES_0", "a",
                        "NEARCACHE_HAZELCAST_ADDRESSES_1_", "b"))
                .yaml("""
                        nearcache:
                          max-staleness: nonsense that is overridden
                          hazelcast.addresses: [x, y, z]
                          caches.userById: {max-idle: 3, time-to-live-seconds: 3, in-memory-format: native}
                        """)
                .bind();

        assertThat(bound.cache("userById").maxIdle()).isEqualTo(ofSeconds(1));
        assertThat(bound.cache("userById").timeToLive()).isEqualTo(ofSeconds(2));
        assertThat(bound.cache("userById").maxSizePolicy()).isEqualTo(MaxSizePolicy.USED_NATIVE_MEMORY_SIZE);
        assertThat(bound.cache("other").evictionSize()).isEqualTo(2);
        assertThat(bound.manager().maxStaleness()).isEqualTo(ofSeconds(2));
        assertThat(bound.topology().clientAddresses()).containsExactly("a", "b");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "_"})
    void aVariableSetsEveryKey(String dash) {
        List<String> keys = new ArrayList<>(PropertyKeys.SHARED.all());
        PropertyKeys.PER_CACHE.all().forEach(key -> keys.add("caches.a." + key));

        for (String key : keys) {
            String variable =
                    "NEARCACHE_" + key.replace("-", dash).replace('.', '_').toUpperCase(Locale.ROOT);
            MockEnvironment environment = new MockEnvironment();
            environment
                    .getPropertySources()
                    .addFirst(new SystemEnvironmentPropertySource(
                            StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, Map.of(variable, "${unset}")));

            assertThatExceptionOfType(InvalidSettingException.class)
                    .as(variable)
                    .isThrownBy(() -> {
                        ConfiguredSettings settings = new ConfiguredSettings(environment);
                        settings.addTo(new SettingsRules());
                        settings.http();
                    })
                    .withMessageContainingAll(variable, "placeholder");
        }
    }

    @Test
    void ignoresWhatKubernetesSetsForAService(CapturedOutput output) {
        Bound bound = application
                .variables(Map.of(
                        "NEARCACHE", "on",
                        "NEARCACHE_HAZELCAST", "on",
                        "NEARCACHE_PORT", "tcp://10.0.0.7:80",
                        "NEARCACHE_SERVICE_HOST", "10.0.0.7",
                        "NEARCACHE_PORT_80_TCP_PORT", "80",
                        "NEARCACHE_HAZELCAST_PORT", "tcp://10.0.0.8:5701",
                        "NEARCACHE_HAZELCAST_PORT_5701_TCP_ADDR", "10.0.0.8",
                        "NEARCACHE_HAZELCAST_SERVICE_PORT", "5701",
                        "NEARCACHE_HAZELCAST_MEMBERS_SERVICE_HOST", "10.0.0.9",
                        "NEARCACHE_CACHES_SERVICE_HOST", "10.0.0.10"))
                .properties("nearcache.hazelcast.port=5801")
                .bind();

        assertThat(bound.topology())
                .isEqualTo(new Topology(
                        List.of(), List.of(), "dev", 5801, bound.manager().remoteTimeout()));
        assertThat(output).doesNotContain("NEARCACHE");
    }

    @Test
    void warnsAboutAVariableThatSpringBootDoesNotBind(CapturedOutput output) {
        application.variables(Map.of("NEARCACHE_OUTAGE_MAX_PENDINGWRITES", "5")).bind();

        assertThat(output).contains("NEARCACHE_OUTAGE_MAX_PENDINGWRITES is ignored");
    }

    @Test
    void warnsAboutAMisspeltVariable(CapturedOutput output) {
        application.variables(Map.of("NEARCACHE_DEFAULTS_TIMETOLIFE", "5")).bind();

        assertThat(output).contains("NEARCACHE_DEFAULTS_TIMETOLIFE is ignored", "nearcache.defaults.time-to-live?");
    }

    @Test
    void anEmptyValueOrMappingIsNotSet() {
        Bound bound = application
                .properties("nearcache.hazelcast.addresses=")
                .yaml("""
                        nearcache:
                          hazelcast.addresses: [a, b]
                          audit:
                          outage.max-pending-writes:
                          defaults: {time-to-live: 9, eviction: }
                          caches:
                            orders:
                            products: {time-to-live: "${TTL:}", preloader: {}}
                        """)
                .bind();

        assertThat(bound.topology().addresses()).isEmpty();
        assertThat(bound.manager().outageMaxPendingWrites()).isEqualTo(10_000);
        assertThat(bound.cache("products").timeToLive()).isEqualTo(ofSeconds(9));
    }

    @Test
    void resolvesPlaceholdersAndDropsBlanks() {
        Bound bound = application
                .properties(
                        "ttl=5m",
                        "spring.application.name=shop",
                        "nearcache.defaults.time-to-live=${ttl}  ",
                        "nearcache.hazelcast.members=a:1 , [::1]:2,")
                .bind();

        assertThat(bound.manager().appPrefix()).isEqualTo("shop");
        assertThat(bound.cache("any").timeToLive()).isEqualTo(ofMinutes(5));
        assertThat(bound.topology().members()).map(Object::toString).containsExactly("a:1", "[::1]:2");
    }

    @Test
    void readsCompositeSourcesAndThoseThatCannotListTheirNames() {
        CompositePropertySource configServer = new CompositePropertySource("server");
        configServer.addPropertySource(new MapPropertySource("a", Map.of("nearcache.defaults.maxIdle", 1)));
        configServer.addPropertySource(new MapPropertySource("b", Map.of("nearcache.defaults.max-idle", 2)));
        PropertySource<Object> vault = new PropertySource<>("vault") {
            @Override
            public Object getProperty(String name) {
                return name.equals("nearcache.hazelcast.addresses") ? List.of("a", "b") : null;
            }
        };

        Bound bound = application.source(configServer).source(vault).bind();

        assertThat(bound.cache("any").maxIdle()).isEqualTo(ofSeconds(1));
        assertThat(bound.topology().clientAddresses()).containsExactly("a", "b");
    }
}
