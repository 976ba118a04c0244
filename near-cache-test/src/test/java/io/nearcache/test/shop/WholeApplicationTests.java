package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheStatus;
import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheAssert;
import io.nearcache.test.NearCacheClock;
import io.nearcache.test.NearCacheTester;
import java.time.Duration;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.TestContextManager;

@SpringBootTest(
        properties = {
            "nearcache.enabled=false",
            "nearcache.caches.idle.max-idle=1m",
            "nearcache.caches.strict.consistency=strict",
            "nearcache.caches.background.refresh-mode=background"
        })
@AutoConfigureNearCache
class WholeApplicationTests {

    @Autowired
    Counter counter;

    @Autowired
    NearCacheManager manager;

    @Autowired
    NearCacheTester caches;

    @Autowired
    NearCacheClock clock;

    @RepeatedTest(2)
    void eachTestBeginsEmpty(@Autowired javax.cache.CacheManager jcache) {
        javax.cache.Cache<String, String> standard = jcache.getCache("standard") != null
                ? jcache.getCache("standard")
                : jcache.createCache("standard", new MutableConfiguration<>());
        assertThat(standard.get("a")).isNull();
        assertThat(caches.cache("timed"))
                .hasHits(0)
                .hasMisses(0)
                .doesNotContainKey("a")
                .hasSharedEntries(0);

        standard.put("a", "b");
        int first = counter.timed("a");

        assertThat(standard.get("a")).isEqualTo("b");
        assertThat(caches.cache("timed"))
                .containsEntry("a", first)
                .hasSharedEntries(1)
                .hasMisses(1)
                .hasHits(0);
    }

    @Test
    void aMissedGetOfAnEarlierTestRefusesNoPut(TestInfo info) throws Exception {
        NearCache cache = manager.getCache("plain");
        assertThat(cache.get("a")).isNull();
        new TestContextManager(getClass())
                .beforeTestMethod(this, info.getTestMethod().orElseThrow());

        cache.put("a", 1);

        assertThat(caches.cache("plain")).containsEntry("a", 1);
    }

    @Test
    void anEntryExpires() {
        int first = counter.timed("a");
        clock.advance(Duration.ofMinutes(9));
        assertThat(counter.timed("a")).isEqualTo(first);

        clock.advance(Duration.ofMinutes(1));

        assertThat(caches.cache("timed")).doesNotContainKey("a").hasSharedEntries(0);
        assertThat(counter.timed("a")).isNotEqualTo(first).isEqualTo(counter.timed("a"));
        assertThat(caches.cache("timed")).hasNearHits(2).hasMisses(2);
    }

    @Test
    void anIdleCopyGoesAndAssertionsNeitherKeepNorFetchIt() {
        counter.idle("a");
        for (int i = 0; i < 2; i++) {
            clock.advance(Duration.ofSeconds(40));
            assertThat(caches.cache("idle")).containsKey("a").hasSharedEntries(1);
        }

        counter.idle("a");

        assertThat(caches.cache("idle")).hasMisses(1).hasNearHits(0).hasRemoteHits(1);
    }

    @Test
    void aRefreshIsDue() {
        int first = counter.refreshed("a");
        clock.advance(Duration.ofMinutes(4));

        assertThat(counter.refreshed("a")).isEqualTo(first + 1).isEqualTo(counter.refreshed("a"));
    }

    @Test
    void anAssertionWaitsForARefreshInTheBackground() {
        int first = counter.background("a");
        clock.advance(Duration.ofMinutes(4));

        assertThat(counter.background("a")).isEqualTo(first);
        assertThat(caches.cache("background")).containsEntry("a", first + 1);
    }

    @Test
    void movingTheClockIsNoOutage() {
        counter.plain("a");
        counter.strict("a");

        for (int i = 0; i < 50; i++) {
            clock.advance(Duration.ofMinutes(1));
            NearCacheStatus status = manager.getStatus();
            assertThat(status.trusted()).isTrue();
            assertThat(status.outageCause()).isNull();
            assertThat(status.problems()).isEmpty();
            counter.plain("a");
            counter.strict("a");
        }

        assertThat(caches.cache("plain")).hasMisses(1).hasNearHits(50);
        assertThat(caches.cache("strict")).hasMisses(1).hasNearHits(50);
    }

    @Test
    void theClockRefusesWhatItCannotDo() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> clock.advance(Duration.ofSeconds(-1)))
                .withMessageContaining("forward");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> clock.advance(Duration.ofDays(1_000_000)))
                .withMessageContaining("100 years");
    }

    @Test
    void aFailureSaysWhatTheCacheHas() {
        int value = counter.plain("a");
        NearCacheAssert plain = assertThat(caches.cache("plain"));

        assertThatThrownBy(() -> plain.hasHits(1))
                .hasMessage(
                        "Expecting the cache \"plain\" to have 1 hits, but it has 0 near hits, 0 remote hits and 1 misses");
        assertThatThrownBy(() -> plain.containsKey("100%s")).hasMessageEndingWith("to contain the key \"100%s\"");
        assertThatThrownBy(() -> plain.doesNotContainKey("a")).hasMessageContaining("not to contain");
        assertThatThrownBy(() -> plain.containsEntry("a", null)).hasMessageEndingWith("but it has " + value);
        assertThatThrownBy(() -> plain.hasSharedEntries(2)).hasMessageEndingWith("but it has 1");
    }

    @Test
    void aMisspeltCacheDoesNotPassForEmpty() {
        assertThat(caches.cache("unused")).hasMisses(0);

        assertThatIllegalArgumentException()
                .isThrownBy(() -> caches.cache("plian"))
                .withMessageContainingAll("plian", "plain");
    }

    @Nested
    class Inside {

        @RepeatedTest(2)
        void aNestedTestBeginsEmptyToo() {
            counter.plain("a");

            assertThat(caches.cache("plain")).hasMisses(1).hasHits(0);
        }
    }
}
