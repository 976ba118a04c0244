package io.nearcache.policy;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.NestedExceptionUtils;

/** A wrong annotation or setting stops the start, and says where it is and how to fix it. */
class StartUpCheckTests {

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class))
            .withBean(
                    HazelcastInstance.class,
                    TestHazelcast::sharedMember,
                    definition -> definition.setDestroyMethodName(""))
            .withPropertyValues("nearcache.app-prefix=" + TestHazelcast.uniqueName());

    static Stream<Arguments> wrongAnnotations() {
        return Stream.of(
                Arguments.of(BadSpel.class, "not valid SpEL", "single quotes"),
                Arguments.of(UnknownVariable.class, "#tenant, which is no parameter", "[id]"),
                Arguments.of(UnknownBean.class, "@times", "no bean"),
                Arguments.of(BadDuration.class, "is no time", "such as 10m"),
                Arguments.of(UnsetPlaceholder.class, "${unset}", "placeholder"),
                Arguments.of(LateRefresh.class, "would expire first", "Shorten refreshAfter"),
                Arguments.of(RefreshPastTheCachesLifetime.class, "time-to-live of cache 'c'", "Shorten refreshAfter"),
                Arguments.of(PolicyAlone.class, "caches nothing", "Add @Cacheable"),
                Arguments.of(NoCollection.class, "needs a collection argument", "Add a List"),
                Arguments.of(NoMap.class, "returns a Map", "use @Cacheable"),
                Arguments.of(NoResultKey.class, "which key each value", "Add resultKey"),
                Arguments.of(ResultKeyWithoutResult.class, "does not use #result", "#result.id"),
                Arguments.of(MisspeltResultKey.class, "String has no such public member", "Name the one"),
                Arguments.of(ResultKeyOfAnotherType.class, "gives Integer, which never equals the Long", "Convert it"),
                Arguments.of(ResultKeyOfAMap.class, "a Map has its keys", "Remove it"),
                Arguments.of(SortedValues.class, "cannot know the comparator", "Return a List"),
                Arguments.of(OptionalValues.class, "an empty Optional", "return a Map"),
                Arguments.of(SortedResult.class, "cannot know the comparator", "Return a Map"),
                Arguments.of(EvictsButIsCached.class, "@CachePut of its class applies", "Move that annotation"),
                Arguments.of(NoCache.class, "names 0 caches", "@CacheConfig"),
                Arguments.of(TwoCollections.class, "cannot tell which", "record"));
    }

    @ParameterizedTest
    @MethodSource("wrongAnnotations")
    void aWrongAnnotation(Class<?> bean, String cause, String fix) {
        runner.withBean(bean)
                .run(context -> assertThat(NestedExceptionUtils.getMostSpecificCause(context.getStartupFailure()))
                        .hasMessageContainingAll(bean.getName() + ".find", cause, fix));
    }

    @ParameterizedTest
    @CsvSource({
        "defaults.invalidate-on-change=false, invalidate-on-change must be true when consistency is strict",
        "outage.serve-stale=1m, outage.serve-stale must be 0 when consistency is strict",
        "invalidation.batch.max-delay=10ms, invalidation.batch.max-delay must be 0 when consistency is strict",
        "transaction-aware=false, transaction-aware must be true when consistency is strict",
        "defaults.refresh-after=2h, refresh-after must be below the 3600s",
        "defaults.time-to-live-jitter=10, such as 10%",
        "defaults.time-to-live-jitter=100%, such as 10%",
        "defaults.null-time-to-live=-1s, null-time-to-live must be 0 or more"
    })
    void aWrongSetting(String property, String message) {
        runner.withPropertyValues("nearcache.caches.stock.consistency=strict", "nearcache." + property)
                .run(context -> assertThat(context).getFailure().hasStackTraceContaining(message));
    }

    @Test
    void theAnnotationsAndPropertiesWorkInABootApplication() {
        runner.withPropertyValues(
                        "nearcache.defaults.refresh-after=30",
                        "nearcache.defaults.refresh-mode=background",
                        "nearcache.defaults.stale-if-error=1h",
                        "nearcache.defaults.null-time-to-live=5s",
                        "nearcache.defaults.time-to-live-jitter=10%",
                        "nearcache.caches.c.consistency=strict")
                .withBean(Right.class)
                .run(context -> {
                    NearCacheManager manager = context.getBean(NearCacheManager.class);
                    assertThat(manager.getCacheNames())
                            .as("a strict cache is made at the start")
                            .contains("c");
                    NearCacheSettings settings = manager.getCache("c").getSettings();
                    assertThat(List.<Object>of(
                                    settings.refreshAfter(),
                                    settings.refreshMode(),
                                    settings.staleIfError(),
                                    settings.nullTimeToLive(),
                                    settings.timeToLiveJitter()))
                            .containsExactly(
                                    Duration.ofSeconds(30),
                                    NearCacheSettings.RefreshMode.BACKGROUND,
                                    Duration.ofHours(1),
                                    Duration.ofSeconds(5),
                                    0.1);
                    Right bean = context.getBean(Right.class);
                    bean.find(List.of(1L));
                    assertThat(manager.getCache("c").get(1L)).isNotNull();
                    bean.close();
                    assertThat(manager.getCache("c").get(1L)).isNull();
                });
    }

    static class Right {

        @CacheableEach("c")
        @CachePolicy(tags = "'all'")
        public Map<Long, String> find(List<Long> ids) {
            return Map.of(1L, "one");
        }

        @CacheEvictTags("'all'")
        public void close() {}
    }

    static class BadSpel {

        @Cacheable("c")
        @CachePolicy(tags = "tenant:#id")
        public String find(long id) {
            return null;
        }
    }

    static class UnknownVariable {

        @CacheEvictTags("#tenant")
        public String find(long id) {
            return null;
        }
    }

    static class UnknownBean {

        @Cacheable("c")
        @CachePolicy(timeToLive = "@times.ttl()")
        public String find(long id) {
            return null;
        }
    }

    static class BadDuration {

        @Cacheable("c")
        @CachePolicy(timeToLive = "ten minutes")
        public String find(long id) {
            return null;
        }
    }

    static class UnsetPlaceholder {

        @Cacheable("c")
        @CachePolicy(timeToLive = "${unset}")
        public String find(long id) {
            return null;
        }
    }

    static class LateRefresh {

        @Cacheable("c")
        @CachePolicy(timeToLive = "1m", refreshAfter = "2m")
        public String find(long id) {
            return null;
        }
    }

    static class RefreshPastTheCachesLifetime {

        @Cacheable("c")
        @CachePolicy(refreshAfter = "2h")
        public String find(long id) {
            return null;
        }
    }

    static class PolicyAlone {

        @CachePolicy(timeToLive = "1m")
        public String find(long id) {
            return null;
        }
    }

    static class NoCollection {

        @CacheableEach("c")
        public Map<Long, String> find(long id) {
            return null;
        }
    }

    static class NoMap {

        @CacheableEach("c")
        public Stream<String> find(List<Long> ids) {
            return null;
        }
    }

    static class NoResultKey {

        @CacheableEach("c")
        public List<String> find(List<Long> ids) {
            return null;
        }
    }

    static class ResultKeyWithoutResult {

        @CacheableEach(cacheNames = "c", resultKey = "#ids")
        public List<String> find(List<Long> ids) {
            return null;
        }
    }

    static class MisspeltResultKey {

        @CacheableEach(cacheNames = "c", resultKey = "#result.lenght")
        public List<String> find(List<Long> ids) {
            return null;
        }
    }

    static class ResultKeyOfAnotherType {

        @CacheableEach(cacheNames = "c", resultKey = "#result.length()")
        public List<String> find(List<Long> ids) {
            return null;
        }
    }

    static class ResultKeyOfAMap {

        @CacheableEach(cacheNames = "c", resultKey = "#result")
        public Map<Long, String> find(List<Long> ids) {
            return null;
        }
    }

    static class SortedValues {

        @CacheableEach(cacheNames = "c", resultKey = "#result")
        public SortedSet<Long> find(List<Long> ids) {
            return null;
        }
    }

    static class OptionalValues {

        @CacheableEach(cacheNames = "c", resultKey = "#result.get()")
        public List<Optional<Long>> find(List<Long> ids) {
            return null;
        }
    }

    static class SortedResult {

        @CacheableEach("c")
        public SortedMap<Long, String> find(List<Long> ids) {
            return null;
        }
    }

    @Cacheable("c")
    static class EvictsButIsCached {

        @CacheEvictTags("#tag")
        public void find(String tag) {}
    }

    static class NoCache {

        @CacheEvictEach
        public String find(List<Long> ids) {
            return null;
        }
    }

    static class TwoCollections {

        @CacheEvictEach("c")
        public String find(List<Long> ids, List<Long> others) {
            return null;
        }
    }
}
