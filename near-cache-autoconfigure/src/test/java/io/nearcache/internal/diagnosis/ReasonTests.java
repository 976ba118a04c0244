package io.nearcache.internal.diagnosis;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.nearcache.NearCache;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.CachedMethods;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** Each miss, and each result that is not stored, is counted once, and under its reason. */
class ReasonTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final DefaultNearCacheManager manager = newManager("1");
    private final NearCache cache = manager.getCache("rows");
    private final Diagnosis diagnosis = manager.diagnostics().inspect("rows").diagnosis();

    @Test
    void neverLoaded() {
        cache.clear();
        assertMiss(MissReason.NEVER_LOADED);
    }

    @Test
    void expiredWhileTheClusterStillHoldsIt() {
        load();
        clock.advance(Duration.ofMinutes(11));
        assertMiss(MissReason.EXPIRED);
    }

    @Test
    void expiredAndReclaimed() {
        load();
        clock.advance(Duration.ofMinutes(11));
        sharedMember().getMap(cache.getMapName()).evictAll();
        assertMiss(MissReason.EXPIRED);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void expiredThoughItWasWrittenHere(boolean put) {
        if (put) {
            cache.put("key", "value");
        } else {
            cache.evict("key");
            load();
        }
        managers.settle();
        clock.advance(Duration.ofMinutes(11));
        sharedMember().getMap(cache.getMapName()).evictAll();

        assertMiss(MissReason.EXPIRED);
    }

    @Test
    void dependencyEndedThoughTheEntryIsGoneToo() {
        cache.get("key", () -> {
            manager.dependOn("stock");
            return "value";
        });
        managers.settle();
        manager.evictTag("stock");
        NearCache other = newManager("1").getCache("rows");
        managers.settle();

        other.get("key", () -> {
            assertMiss(MissReason.DEPENDENCY_ENDED);
            return "new";
        });
    }

    @Test
    void noRoom() {
        load();
        sharedMember().getMap(cache.getMapName()).evictAll();
        cache.dropNearCopies();
        cache.evictMatching("other*");
        assertMiss(MissReason.NO_ROOM);
    }

    @ParameterizedTest
    @ValueSource(strings = {"evict", "clear", "pattern"})
    void evictedOnAnotherInstance(String how) {
        NearCache other = newManager("1").getCache("rows");
        load();
        switch (how) {
            case "evict" -> other.evict("key");
            case "clear" -> other.clear();
            default -> other.evictMatching("k*");
        }
        assertMiss(MissReason.EVICTED);
    }

    @Test
    void dependencyEndedCountsTheEntryOnceForItsTag() {
        cache.get("key", () -> {
            manager.dependOn("prices");
            manager.dependOn("stock");
            return "value";
        });
        managers.settle();
        manager.evictTag("stock");

        assertMiss(MissReason.DEPENDENCY_ENDED);
        assertMiss(MissReason.DEPENDENCY_ENDED);
        assertThat(manager.diagnostics().mostEnding())
                .containsExactly(new TopCounts.Ranked<>(DependencyName.of("stock"), 1));
    }

    @Test
    void dependencyOfALocalValueEnded() {
        Object local = new Object();
        cache.get(local, () -> {
            manager.dependOn("stock");
            return "value";
        });
        manager.evictTag("stock");

        assertThat(cache.get(local)).isNull();
        assertThat(diagnosis.countOf(MissReason.DEPENDENCY_ENDED)).isEqualTo(1);
    }

    @Test
    void otherVersion() {
        newManager("2").getCache("rows").get("key", () -> "value");
        assertMiss(MissReason.OTHER_VERSION);
    }

    @Test
    void noCluster() {
        manager.stop();
        load();

        assertThat(diagnosis.countOf(MissReason.NO_CLUSTER)).isEqualTo(1);
    }

    @Test
    void overtaken() {
        cache.get("key", () -> {
            CompletableFuture.runAsync(() -> cache.evictIfPresent("key")).join();
            return "old";
        });
        assertUnstored(UnstoredReason.OVERTAKEN);
    }

    @Test
    void uncacheable() {
        cache.get("key", () -> new ArrayList<>(List.of(new ReentrantLock())));
        assertUnstored(UnstoredReason.UNCACHEABLE);
    }

    @Test
    void tooManyDependencies() {
        cache.get("key", () -> {
            IntStream.rangeClosed(0, 1000).forEach(tag -> manager.dependOn("tag" + tag));
            return "value";
        });
        assertUnstored(UnstoredReason.TOO_MANY_DEPENDENCIES);
    }

    @Test
    void declinedByUnlessButNotForAnException() {
        Picky picky = Contexts.bean(manager, Picky.class);

        picky.find("");
        assertThatThrownBy(() -> picky.find("fail")).isInstanceOf(IllegalStateException.class);

        assertUnstored(UnstoredReason.DECLINED);
    }

    @Test
    void uncommitted() {
        var transactions =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
        transactions.executeWithoutResult(status -> {
            cache.get("key", () -> "value");
            status.setRollbackOnly();
        });
        assertUnstored(UnstoredReason.UNCOMMITTED);
    }

    @Test
    void bypassed() {
        manager.diagnostics().inspect("rows").bypass();
        load();

        assertUnstored(UnstoredReason.BYPASSED);
        assertMiss(MissReason.BYPASSED);
    }

    @Test
    void eachMethodHasSavedItsHitsAtTheTimeOfItsLoads() {
        CachedMethods methods = Contexts.bean(manager, CachedMethods.class);
        for (int call = 0; call < 4; call++) {
            methods.plain("slow", () -> takes(Duration.ofSeconds(2)));
            methods.sync("quick", () -> takes(Duration.ofMillis(100)));
        }
        cache.get("slow");

        assertThat(diagnosis.methods())
                .extracting(MethodUsage::method, MethodUsage::hits, MethodUsage::savedSeconds)
                .containsExactlyInAnyOrder(
                        tuple("CachedMethods.plain(Object,Supplier)", 3L, 6.0),
                        tuple("CachedMethods.sync(Object,Supplier)", 3L, 0.3));
        assertThat(cache.getStatistics().nearHits()).isEqualTo(7);
    }

    @Test
    void theResultsOfABulkLoadShareItsTime() {
        cache.getAll(List.of(1, 2, 3, 4), keys -> Map.of(1, takes(Duration.ofSeconds(4)), 2, "b", 3, "c", 4, "d"));

        assertThat(cache.getStatistics().loadTime()).isEqualTo(Duration.ofSeconds(4));
    }

    private String takes(Duration time) {
        clock.advance(time);
        return "value";
    }

    private void load() {
        cache.get("key", () -> "value");
    }

    private void assertMiss(MissReason reason) {
        managers.settle();
        long before = diagnosis.countOf(reason);
        long allBefore = cache.getStatistics().misses();

        assertThat(cache.get("key")).isNull();

        assertThat(diagnosis.countOf(reason)).isEqualTo(before + 1);
        assertThat(cache.getStatistics().misses()).isEqualTo(allBefore + 1);
    }

    private void assertUnstored(UnstoredReason expected) {
        managers.settle();
        assertThat(Stream.of(UnstoredReason.values())
                        .flatMap(reason -> Collections.nCopies((int) diagnosis.countOf(reason), reason).stream()))
                .containsExactly(expected);
    }

    private DefaultNearCacheManager newManager(String version) {
        DefaultNearCacheManager created = managers.manager(sharedMember());
        created.configureDefaults(settings -> settings.version(version).timeToLive(Duration.ofMinutes(10)));
        return created;
    }

    static class Picky {

        @Cacheable(cacheNames = "rows", key = "#p0", unless = "#result.isEmpty()")
        public String find(String text) {
            if (text.equals("fail")) {
                throw new IllegalStateException();
            }
            return text;
        }
    }
}
