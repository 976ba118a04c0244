package io.nearcache.actuate;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcache.NearCache;
import io.nearcache.actuate.ActuatorApplication.Response;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.springframework.boot.WebApplicationType;
import org.springframework.cache.interceptor.SimpleKey;

/** What the endpoint says of one entry, on the instance that did not write it. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ExplainTests {

    private final String prefix = uniqueName();

    @AutoClose
    private final ActuatorApplication application = start("always");

    @AutoClose
    private final ActuatorApplication other = start("when-authorized");

    @Test
    void anEntryHasItsTiersAgeSizeAndVersionAndNoValue() throws Exception {
        NearCache cache = application.newCache();
        other.manager().getCache(cache.getName()).get(7L, () -> "secret-value");

        assertThat(explain(cache, "7").objectAt("entries[0]"))
                .containsAllEntriesOf(Map.of(
                        "key",
                        "7",
                        "keyType",
                        "Long",
                        "near",
                        "absent",
                        "shared",
                        "live",
                        "version",
                        "v1 +reads",
                        "dependencies",
                        List.of()))
                .containsKeys("ageMillis", "expiresInMillis", "sizeBytes")
                .doesNotContainKey("lastEnded");
        assertThat(cache.getStatistics().remoteHits() + cache.getStatistics().misses())
                .isZero();

        cache.get(7L);

        assertThat(explain(cache, "7").at("entries[0].near")).isEqualTo("live");
        assertThat(explain(cache, "7").body()).doesNotContain("secret");
        assertThat(explain(cache, "8").at("entries")).isEqualTo(List.of());
    }

    @Test
    void anEvictedCompositeKeyNamesTheInstanceAndTheTime() throws Exception {
        NearCache cache = application.newCache();
        SimpleKey key = new SimpleKey("<b>\"a&b\"", 7);
        cache.get(key, () -> "value");
        Instant before = Instant.now().minusMillis(1);

        other.manager().getCache(cache.getName()).evict(key);
        settle();

        Response answer = explain(cache, "<b>\"a&b\",7");
        assertThat(answer.objectAt("entries[0]"))
                .containsEntry("key", "<b>\"a&b\",7")
                .containsEntry("near", "absent")
                .containsEntry("shared", "absent");
        assertThat(answer.at("entries[0].lastEnded.by")).isEqualTo("key");
        assertThat(Instant.parse((String) answer.at("entries[0].lastEnded.at"))).isBetween(before, Instant.now());
        await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> assertThat(
                        explain(cache, "<b>\"a&b\",7").objectAt("entries[0].lastEnded.instance"))
                .containsAllEntriesOf(other.get("nearcache").objectAt("instance"))
                .containsKeys("id", "name")
                .containsEntry("self", false));
    }

    @Test
    void theDependencyThatEndedAnEntryIsKnownBeforeAndAfterItsReload() throws Exception {
        NearCache inner = application.newCache();
        NearCache outer = application.newCache();
        Callable<String> loader = () -> {
            application.manager().dependOn("prices");
            return inner.get(1, () -> "value");
        };
        outer.get("page", loader);
        settle();

        inner.evict(1);
        settle();

        Map<String, Object> entry = Map.of("kind", "entry", "cache", inner.getName(), "key", "1", "keyType", "Integer");
        Response ended = explain(outer, "page");
        assertThat(ended.objectAt("entries[0]")).containsEntry("near", "ended").containsEntry("shared", "ended");
        assertThat(ended.objectAt("entries[0].dependencies[0]"))
                .isEqualTo(Map.of("kind", "tag", "tag", "prices", "ended", false));
        assertThat(ended.objectAt("entries[0].dependencies[1]"))
                .containsAllEntriesOf(entry)
                .containsEntry("ended", true);
        assertThat(ended.objectAt("entries[0].lastEnded.dependency")).isEqualTo(entry);
        assertThat(ended.at("entries[0].lastEnded.instance.self")).isEqualTo(true);

        outer.get("page", loader);
        settle();

        assertThat(explain(outer, "page").objectAt("entries[0]"))
                .containsEntry("shared", "live")
                .containsEntry("lastEnded", ended.objectAt("entries[0].lastEnded"));
    }

    @Test
    void keysOfDifferentTypesWithOneTextAreAllShown() throws Exception {
        NearCache cache = application.newCache();
        List.of(7, 7L).forEach(key -> cache.get(key, () -> "value"));
        cache.clear();

        Response answer = explain(cache, "7");

        assertThat(answer.at("entries[*].keyType")).isEqualTo(List.of("Long", "Integer"));
        assertThat(answer.at("entries[*].lastEnded.by")).isEqualTo(List.of("clear", "clear"));
    }

    @Test
    void anEvictByTextReachesACopyThatOnlyAnotherInstanceHolds() throws Exception {
        NearCache cache = application.newCache();
        SimpleKey key = new SimpleKey("acme", 7);
        NearCache there = other.manager().getCache(cache.getName());
        there.get(key, () -> Pattern.compile("a").asPredicate());
        assertThat(there.hasNearCopy(key)).isTrue();

        application.post("nearcache/" + cache.getName(), "{\"action\": \"evict\", \"key\": \"acme,7\"}");
        settle();

        assertThat(there.hasNearCopy(key)).isFalse();
    }

    @Test
    void theHottestAndTheLargestKeysAreNamed() throws Exception {
        NearCache cache = application.newCache();
        cache.get("large", () -> "x".repeat(10_000));
        for (int i = 0; i < 1000; i++) {
            cache.get(i % 2 == 0 ? "hot" : "cold" + i % 40, () -> "value");
        }

        Response details = application.get("nearcache/" + cache.getName());

        assertThat(details.at("hottestKeys[0].key")).isEqualTo("hot");
        assertThat(details.at("largestKeys[0].key")).isEqualTo("large");
    }

    @Test
    void keysAndTagsAreHiddenFromAUserWhoIsNotAuthorized() throws Exception {
        NearCache cache = other.newCache();
        Callable<String> loader = () -> {
            other.manager().dependOn("secret-tag");
            return other.newCache().get("secret-inner", () -> "value");
        };
        cache.get("secret-key", loader);
        settle();
        other.manager().evictTag("secret-tag");
        cache.get("secret-key", loader);
        settle();

        String path = "nearcache/" + cache.getName();
        assertThat(List.of(other.get("nearcache"), other.get(path), other.get(path + "?key=secret-key")))
                .allSatisfy(response ->
                        assertThat(response.body()).contains("******").doesNotContain("secret"));
    }

    @Test
    void bootsRegistryGetsTheObservations() throws Exception {
        NearCache cache = application.newCache();
        cache.get("a", () -> "value");

        assertThat(application.get("prometheus").body())
                .contains("nearcache_load_seconds_count{cache=\"" + cache.getName());
    }

    private Response explain(NearCache cache, String key) throws Exception {
        return application.get(
                "nearcache/" + cache.getName() + "?key=" + URLEncoder.encode(key, StandardCharsets.UTF_8));
    }

    private void settle() {
        List.of(other, application, other).forEach(each -> ((DefaultNearCacheManager) each.manager()).settle());
    }

    private ActuatorApplication start(String showKeys) {
        return new ActuatorApplication(
                WebApplicationType.SERVLET,
                sharedMember(),
                "nearcache.app-prefix=" + prefix,
                "nearcache.defaults.version=v1",
                "nearcache.defaults.in-memory-format=object",
                "management.endpoint.nearcache.access=unrestricted",
                "nearcache.defaults.track-reads=true",
                "management.endpoint.nearcache.show-keys=" + showKeys);
    }
}
