package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.Wrapped;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.LoggingCacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.cache.support.SimpleCacheManager;

/** Bulk methods with refresh and stale on error, also where the cache knows only single keys. */
class BulkPolicyTests {

    private static final List<Integer> IDS = List.of(1, 2);

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final Gate gate = new Gate();

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theLastValuesAnswerForAFailedRefreshAndAfterExpiryButNotAfterAnEvict(boolean wrapped) {
        NearCache cache = managers.cache();
        Rows rows = rows(wrapped);
        rows.findAll(IDS, () -> "last");

        for (int minutes : new int[] {4, 6}) {
            clock.advance(Duration.ofMinutes(minutes));
            assertThat(rows.findAll(IDS, BulkPolicyTests::fail)).isEqualTo(Map.of(1, "last", 2, "last"));
        }

        cache.evict(2);
        assertThatThrownBy(() -> rows.findAll(IDS, BulkPolicyTests::fail)).hasMessage("The database is down");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void nobodyWaitsForARefreshInTheBackground(boolean wrapped) {
        managers.cache(settings -> settings.refreshMode(RefreshMode.BACKGROUND));
        Rows rows = rows(wrapped);
        rows.findAll(IDS, () -> "old");
        clock.advance(Duration.ofMinutes(4));
        Thread caller = Thread.currentThread();

        assertThat(rows.findAll(IDS, () -> Thread.currentThread().equals(caller) ? "waited" : gate.pass("new"))
                        .values())
                .containsOnly("old");

        gate.open();
        eventually(() ->
                assertThat(rows.findAll(IDS, BulkPolicyTests::fail).values()).containsOnly("new"));
    }

    @Test
    void anEventLoopRefreshesAndStillGetsFreshCopiesAtOnce() {
        managers.cache();
        Rows rows = rows(false);
        rows.findAll(IDS, () -> "old");
        assertThat(onEventLoop(() -> rows.findLater(IDS, "new").isDone())).isTrue();
        clock.advance(Duration.ofMinutes(4));

        assertThat(resultOf(onEventLoop(() -> rows.findLater(IDS, "new"))).values())
                .containsOnly("new");
    }

    @Test
    void theFaultsOfAnotherProviderGoToTheErrorHandler() {
        var broken = new SimpleCacheManager();
        broken.setCaches(List.of(new ConcurrentMapCache("rows") {
            @Override
            protected Object lookup(Object key) {
                return fail();
            }

            @Override
            public void put(Object key, Object value) {
                lookup(key);
            }
        }));
        broken.initializeCaches();
        managers.cache();

        assertThat(rows(broken, new LoggingCacheErrorHandler()).findAll(IDS, () -> "loaded"))
                .containsOnlyKeys(IDS);
    }

    private static String fail() {
        throw new IllegalStateException("The database is down");
    }

    private Rows rows(boolean wrapped) {
        return wrapped
                ? rows(Wrapped.of(managers.latest()), new SimpleCacheErrorHandler())
                : Contexts.bean(managers.latest(), Rows.class);
    }

    private Rows rows(CacheManager manager, CacheErrorHandler errors) {
        return Contexts.of(managers.latest(), beans -> {
                    beans.registerBean(CachingConfigurer.class, () -> new CachingConfigurer() {
                        @Override
                        public CacheManager cacheManager() {
                            return manager;
                        }

                        @Override
                        public CacheErrorHandler errorHandler() {
                            return errors;
                        }
                    });
                    beans.register(Rows.class);
                })
                .getBean(Rows.class);
    }

    static class Rows {
        @CacheableEach(cacheNames = "rows", key = "#ids")
        @CachePolicy(timeToLive = "10m", refreshAfter = "4m")
        public CompletableFuture<Map<Integer, String>> findLater(List<Integer> ids, String value) {
            return CompletableFuture.completedFuture(findAll(ids, () -> value));
        }

        @CacheableEach(cacheNames = "rows", key = "#ids")
        @CachePolicy(timeToLive = "10m", refreshAfter = "4m", staleIfError = "1h")
        public Map<Integer, String> findAll(List<Integer> ids, Supplier<String> body) {
            String value = body.get();
            return ids.stream().collect(Collectors.toMap(id -> id, id -> value));
        }
    }
}
