package io.nearcache.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcache.NearCache;
import io.nearcache.actuate.ActuatorApplication.Response;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.cache.interceptor.SimpleKey;

/** What the endpoints do over HTTP, on either web stack. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class EndpointContract {

    private final WebApplicationType type;
    private ActuatorApplication application;

    EndpointContract(WebApplicationType type) {
        this.type = type;
    }

    @BeforeAll
    void start() {
        application = new ActuatorApplication(
                type,
                TestHazelcast.sharedMember(),
                "management.endpoint.nearcache.access=unrestricted",
                "nearcache.caches.tuned.time-to-live=10m",
                "nearcache.caches.tuned.eviction.policy=lru");
        await().atMost(Duration.ofMinutes(1))
                .until(() -> application.manager().getStatus().trusted());
    }

    @AfterAll
    void stop() {
        application.close();
    }

    @Test
    void overviewShowsTheClusterAndEachCache() throws Exception {
        NearCache cache = cacheAfterFourReads();

        Response overview = application.get("nearcache");

        assertThat(overview.objectAt("$"))
                .containsEntry("trusted", true)
                .containsEntry("pendingWrites", 0)
                .containsKey("confirmedAgoMillis")
                .doesNotContainKey("cause");
        assertThat(overview.objectAt("topology"))
                .isEqualTo(Map.of(
                        "role",
                        "member",
                        "clusterName",
                        TestHazelcast.sharedMember().getConfig().getClusterName(),
                        "clusterSize",
                        1));
        assertThat(overview.objectAt("caches." + cache.getName()))
                .isEqualTo(Map.of(
                        "nearHits", 2, "remoteHits", 1, "misses", 1, "hitRatio", 0.75, "nearHitRatio", 0.5, "size", 1));
        assertThat(overview.objectAt("settings")).containsEntry("max-staleness", "PT1M");
    }

    @Test
    void detailsShowEveryCount() throws Exception {
        NearCache cache = cacheAfterFourReads();

        Map<String, Object> details =
                application.get("nearcache/" + cache.getName()).objectAt("$");

        assertThat(details)
                .containsAllEntriesOf(Map.of(
                        "name",
                        cache.getName(),
                        "mapName",
                        cache.getMapName(),
                        "nearHits",
                        2,
                        "remoteHits",
                        1,
                        "misses",
                        1,
                        "loads",
                        1,
                        "puts",
                        1,
                        "preloadState",
                        "disabled"))
                .containsOnlyKeys(
                        "name",
                        "mapName",
                        "nearHits",
                        "remoteHits",
                        "misses",
                        "hitRatio",
                        "nearHitRatio",
                        "size",
                        "memoryBytes",
                        "puts",
                        "loads",
                        "loadTimeMillis",
                        "evictions",
                        "expirations",
                        "invalidationsSent",
                        "invalidationsReceived",
                        "fillsRefused",
                        "unreadableEntries",
                        "uncacheableResults",
                        "localKeys",
                        "localValues",
                        "refreshes",
                        "staleAnswers",
                        "overflowClears",
                        "dependencyOverflows",
                        "auditedEntries",
                        "staleEntries",
                        "preloadState",
                        "preloadedEntries",
                        "bypassed",
                        "missReasons",
                        "unstoredReasons",
                        "hottestKeys",
                        "largestKeys",
                        "methods",
                        "settings");
        assertThat((Integer) details.get("memoryBytes")).isPositive();
    }

    @Test
    void settingsGoByTheNamesOfTheirProperties() throws Exception {
        application.manager().getCache("tuned");

        assertThat(application.get("nearcache/tuned").objectAt("settings"))
                .containsEntry("time-to-live", "PT10M")
                .containsEntry("remote.time-to-live", "PT10M")
                .containsEntry("eviction.policy", "lru")
                .containsEntry("eviction.max-size-policy", "entry-count")
                .containsEntry("eviction.size", 10_000);
    }

    @Test
    void cacheThatWasNeverReadHasNoRatio() throws Exception {
        assertThat(application
                        .get("nearcache/" + application.newCache().getName())
                        .objectAt("$"))
                .containsEntry("misses", 0)
                .doesNotContainKeys("hitRatio", "nearHitRatio");
    }

    @Test
    void showsNoKeyOrValue() throws Exception {
        NearCache cache = application.newCache();
        cache.get("secret-key", () -> "secret-value");
        String path = "nearcache/" + cache.getName();

        List<Response> responses = List.of(
                application.get("nearcache"),
                application.get(path),
                application.get(path + "?key=secret-key"),
                application.get("health"),
                application.get("prometheus"),
                application.post(path, "{\"action\": \"evict\", \"key\": \"secret-key\"}"));

        assertThat(responses).allSatisfy(response -> {
            assertThat(response.status()).isEqualTo(200);
            assertThat(response.body()).doesNotContain("secret");
        });
    }

    @Test
    void unknownCacheIsNotFoundAndNotCreated() throws Exception {
        assertThat(application.get("nearcache/unknown").status()).isEqualTo(404);
        assertThat(application
                        .post("nearcache/unknown", "{\"action\": \"clear\"}")
                        .status())
                .isEqualTo(404);
        assertThat(application.manager().getCacheNames()).doesNotContain("unknown");
    }

    @ParameterizedTest
    @ValueSource(strings = {"user.byId", "users:v2", "reports/daily", "two words"})
    void reachesCachesOfUnusualNames(String name) throws Exception {
        application.manager().getCache(name);

        assertThat(application.get("nearcache/" + name.replace(" ", "%20")).at("name"))
                .isEqualTo(name);
    }

    /** On an event loop the eviction would only be queued, and would find nothing. */
    @Test
    void evictHasReachedTheClusterWhenItAnswers() throws Exception {
        NearCache cache = cacheHolding("42", 42L, 42, 43L);

        Response response = application.post("nearcache/" + cache.getName(), "{\"action\": \"evict\", \"key\": 42}");

        assertThat(sharedEntries(cache)).isEqualTo(1);
        assertThat(response.objectAt("$")).isEqualTo(Map.of("action", "evict", "found", true, "pendingWrites", 0));
        assertThat(List.of("42", 42L, 42))
                .allSatisfy(key -> assertThat(cache.get(key)).isNull());
        assertThat(cache.get(43L)).isNotNull();
    }

    @Test
    void evictReachesAUuidKey() throws Exception {
        UUID key = UUID.randomUUID();
        NearCache cache = cacheHolding(key);

        assertThat(evict(cache, key.toString()).at("found")).isEqualTo(true);
        assertThat(cache.get(key)).isNull();
    }

    @Test
    void evictSparesKeysThatAreWrittenDifferently() throws Exception {
        NearCache cache = cacheHolding(7L, 7, "7");

        assertThat(evict(cache, "007").at("found")).isEqualTo(false);
        assertThat(sharedEntries(cache)).isEqualTo(3);
    }

    @Test
    void clearHasEmptiedBothTiersWhenItAnswers() throws Exception {
        NearCache cache = cacheHolding("a", "b");

        Response response = application.post("nearcache/" + cache.getName(), "{\"action\": \"clear\"}");

        assertThat(sharedEntries(cache)).isZero();
        assertThat(cache.hasNearCopy("a")).isFalse();
        assertThat(response.objectAt("$")).isEqualTo(Map.of("action", "clear", "pendingWrites", 0));
    }

    @Test
    void droppingNearCopiesKeepsTheSharedEntries() throws Exception {
        NearCache cache = cacheHolding("a");
        assertThat(cache.hasNearCopy("a")).isTrue();

        application.post("nearcache/" + cache.getName(), "{\"action\": \"drop-near-copies\"}");

        assertThat(cache.hasNearCopy("a")).isFalse();
        assertThat(sharedEntries(cache)).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{}",
                "{\"key\": \"a\"}",
                "{\"action\": \"evict\"}",
                "{\"action\": \"clear\", \"key\": \"a\"}",
                "{\"action\": \"purge\"}",
                "{\"action\": \"clear\", \"table\": \"orders\"}",
                "{\"action\": \"clear\", \"scope\": \"acme\"}",
                "{\"action\": \"bypass\", \"key\": \"a\"}",
                "{\"action\": \"evict\", \"key\": \"a\", \"pattern\": \"*\"}",
                "{\"action\": \"evict-matching\"}",
                "{\"action\": \"evict-matching\", \"key\": \"*\"}",
                "{\"action\": \"evict-table\", \"table\": \"orders\"}",
                "{\"action\": \"limit-lifetime\"}"
            })
    void unclearRequestChangesNothing(String json) throws Exception {
        NearCache cache = cacheHolding("a");

        Response response = application.post("nearcache/" + cache.getName(), json);

        assertThat(response.status()).isEqualTo(400);
        assertThat(response.body()).contains("evict", "clear", "drop-near-copies");
        assertThat(cache.hasNearCopy("a")).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"action\": \"limit-lifetime\", \"lifetime\": \"soon\"}",
                "{\"action\": \"limit-lifetime\", \"lifetime\": \"0\"}",
                "{\"action\": \"limit-lifetime\", \"lifetime\": \"-5s\"}",
                "{\"action\": \"limit-lifetime\", \"lifetime\": \"99999999999999999d\"}",
                "{\"action\": \"evict-matching\", \"pattern\": \"\"}"
            })
    void aBadFieldChangesNothing(String json) throws Exception {
        NearCache cache = cacheHolding("a");

        assertThat(application.post("nearcache/" + cache.getName(), json).status())
                .isEqualTo(400);
        assertThat(cache.hasNearCopy("a")).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"action\": \"evict-table\"}",
                "{\"action\": \"evict-table\", \"table\": \" \"}",
                "{\"action\": \"bypass\"}",
                "{\"action\": \"evict-scope\"}",
                "{\"action\": \"evict-scope\", \"scope\": \"no tenants here\"}"
            })
    void anUnclearRequestForAllCachesIsRefused(String json) throws Exception {
        assertThat(application.post("nearcache", json).status()).isEqualTo(400);
    }

    @Test
    void aFieldOfAnUnknownNameChangesNothing() throws Exception {
        NearCache cache = cacheHolding("a");
        String path = "nearcache/" + cache.getName();

        Response misspelt = application.post(path, "{\"action\": \"evict\", \"keys\": \"a\"}");
        Response response = application.post(path, "{\"action\": \"clear\", \"tenant\": \"acme\"}");

        assertThat(misspelt.status()).isEqualTo(400);
        assertThat(misspelt.body()).contains("[keys]");

        assertThat(response.status()).isEqualTo(400);
        assertThat(response.body()).contains("[tenant]", "scope");
        assertThat(application
                        .post(path + "?tenant=acme", "{\"action\": \"clear\"}")
                        .status())
                .isEqualTo(400);
        assertThat(application
                        .post("nearcache", "{\"action\": \"evict-tag\", \"tag\": \"a\", \"scop\": \"acme\"}")
                        .status())
                .isEqualTo(400);
        assertThat(cache.hasNearCopy("a")).isTrue();
    }

    @Test
    void evictsACompositeKeyByItsText() throws Exception {
        SimpleKey key = new SimpleKey("acme", 7L);
        NearCache cache = cacheHolding(key, new SimpleKey("acme", 8L), "acme*");
        cache.dropNearCopies();

        assertThat(evict(cache, "acme,7").at("found")).isEqualTo(true);
        assertThat(cache.get(key)).isNull();
        assertThat(evict(cache, "acme*").at("found")).isEqualTo(true);
        assertThat(sharedEntries(cache)).isEqualTo(1);
    }

    @Test
    void evictsByPattern() throws Exception {
        NearCache cache = cacheHolding("a1", "a2", "b1");

        application.post("nearcache/" + cache.getName(), "{\"action\": \"evict-matching\", \"pattern\": \"a*\"}");

        assertThat(sharedEntries(cache)).isEqualTo(1);
    }

    @Test
    void evictsATable() throws Exception {
        NearCache cache = application.newCache();
        Engine engine = ((Engines) application.manager()).engine(cache.getName());
        engine.begin(engine.encode("row"), Purpose.LOAD, Expectation.ANY)
                .complete("value", new Terms(null, null, null, List.of(RowTags.ofTable("orders")), Author.NO_POLICY));
        assertThat(cache.get("row")).isNotNull();

        application.post("nearcache", "{\"action\": \"evict-table\", \"table\": \"shop.ORDERS\"}");

        assertThat(cache.get("row")).isNull();
        assertThat(application.get("nearcache").at("mostEnding[?(@.table == 'orders')].entries"))
                .isEqualTo(List.of(1));
    }

    @Test
    void bypassShowsUntilItIsResumed() throws Exception {
        NearCache cache = cacheHolding("a");
        String path = "nearcache/" + cache.getName();

        application.post(path, "{\"action\": \"bypass\"}");
        application.post(path, "{\"action\": \"limit-lifetime\", \"lifetime\": \"90\"}");

        assertThat(cache.get("a")).isNull();
        assertThat(application.get(path).objectAt("$"))
                .containsEntry("bypassed", true)
                .containsEntry("lifetimeLimit", "PT1M30S");
        assertThat(application.get("health").at("components.nearCache.details.bypassed"))
                .isEqualTo(List.of(cache.getName()));

        application.post(path, "{\"action\": \"resume\"}");

        assertThat(cache.get("a")).isNotNull();
        assertThat(application.get(path).objectAt("$"))
                .containsEntry("bypassed", false)
                .doesNotContainKey("lifetimeLimit");
    }

    @Test
    void healthNamesACacheThatStoresNothingUntilItDoes() throws Exception {
        NearCache cache = application.newCache();
        cache.get("a", () -> new ArrayList<>(List.of(new ReentrantLock())));

        Response health = application.get("health");
        assertThat(health.at("components.nearCache.status")).isEqualTo("UP");
        assertThat((String) health.at("components.nearCache.details.problems." + cache.getName()))
                .contains("ReentrantLock", "in-memory-format: object");
        assertThat(application.get("nearcache/" + cache.getName()).objectAt("$"))
                .containsKey("problem");

        cache.get("a", () -> "value");

        assertThat(application.get("nearcache/" + cache.getName()).objectAt("$"))
                .doesNotContainKey("problem");
    }

    @Test
    void aTagIsEvictedWithNoCacheInThePath() throws Exception {
        NearCache cache = cacheHolding("untagged");
        Engine engine = ((Engines) application.manager()).engine(cache.getName());
        engine.begin(engine.encode("tagged"), Purpose.LOAD, Expectation.ANY)
                .complete("value", new Terms(null, null, null, List.of("<b>"), Author.NO_POLICY));
        assertThat(cache.get("tagged")).isNotNull();

        assertThat(application.post("nearcache", "{\"action\": \"evict-tag\"}").status())
                .isEqualTo(400);
        assertThat(application
                        .post("nearcache", "{\"action\": \"evict-tag\", \"tag\": \"\"}")
                        .status())
                .isEqualTo(400);
        assertThat(cache.get("tagged")).isNotNull();
        assertThat(application
                        .post("nearcache", "{\"action\": \"evict-tag\", \"tag\": \"<b>\"}")
                        .status())
                .isEqualTo(200);

        assertThat(cache.get("tagged")).isNull();
        assertThat(cache.get("untagged")).isNotNull();
    }

    @Test
    void cachesEndpointOfBootListsAndClears() throws Exception {
        NearCache cache = cacheHolding("a");

        assertThat(application.get("caches/" + cache.getName()).at("name")).isEqualTo(cache.getName());
        assertThat(application.delete("caches/" + cache.getName()).status()).isEqualTo(204);
        assertThat(sharedEntries(cache)).isZero();
    }

    @Test
    void healthIsUp() throws Exception {
        Response health = application.get("health");

        assertThat(health.at("components.nearCache.status")).isEqualTo("UP");
        assertThat(health.at("components.hazelcast.status")).isEqualTo("UP");
    }

    @Test
    void prometheusScrapesACacheCreatedAfterTheStart() throws Exception {
        String name = cacheAfterFourReads().getName();
        String tags = "{cache=\"%1$s\",cache_manager=\"cacheManager\",name=\"%1$s\"".formatted(name);

        assertThat(application.get("prometheus").body().lines())
                .contains(
                        "cache_gets_total" + tags + ",result=\"hit\"} 3.0",
                        "cache_gets_total" + tags + ",result=\"miss\"} 1.0",
                        "cache_puts_total" + tags + "} 1.0",
                        "cache_evictions_total" + tags + "} 0.0",
                        "cache_size" + tags + "} 1.0",
                        "nearcache_hits_total" + tags + ",tier=\"near\"} 2.0",
                        "nearcache_loads_seconds_count" + tags + "} 1",
                        "nearcache_entries_stale_total" + tags + "} 0.0",
                        "nearcache_entries_unreadable_total" + tags + "} 0.0",
                        "nearcache_results_uncacheable_total" + tags + "} 0.0",
                        "nearcache_degraded{cache_manager=\"cacheManager\",name=\"cacheManager\"} 0.0");
    }

    /** Returns a cache that has had a miss, a remote hit and two near hits. */
    private NearCache cacheAfterFourReads() {
        NearCache cache = cacheHolding("key");
        cache.dropNearCopies();
        for (int i = 0; i < 3; i++) {
            cache.get("key");
        }
        return cache;
    }

    private NearCache cacheHolding(Object... keys) {
        NearCache cache = application.newCache();
        for (Object key : keys) {
            cache.get(key, () -> "value");
        }
        return cache;
    }

    private Response evict(NearCache cache, String key) throws Exception {
        return application.post("nearcache/" + cache.getName(), "{\"action\": \"evict\", \"key\": \"" + key + "\"}");
    }

    private static int sharedEntries(NearCache cache) {
        return TestHazelcast.sharedMember().getMap(cache.getMapName()).size();
    }
}
