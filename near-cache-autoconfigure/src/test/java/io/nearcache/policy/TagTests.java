package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;

class TagTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final DefaultNearCacheManager manager = managers.latest();
    private final Tagged here = Contexts.bean(manager, Tagged.class);
    private final DefaultNearCacheManager otherManager = managers.manager(sharedMember());
    private final Tagged there = Contexts.bean(otherManager, Tagged.class);
    private final TransactionTemplate transaction =
            new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
    private final Gate gate = new Gate();

    @ParameterizedTest
    @EnumSource
    void anEvictedTagEndsItsEntriesEverywhereAndNoOthers(Kind kind) {
        for (Tagged methods : List.of(here, there)) {
            kind.call(methods, 1, () -> "old");
            kind.call(methods, 2, () -> "old");
            methods.inOtherCache(1, () -> "old");
            managers.settle();
        }
        assertThat(otherManager.getCache("rows").getStatistics().misses()).isZero();

        here.close(1);

        assertThat(kind.call(here, 1, () -> "new")).isEqualTo("new");
        assertThat(here.inOtherCache(1, () -> "new")).isEqualTo("new");
        eventually(() -> assertThat(kind.call(there, 1, () -> "new")).isEqualTo("new"));
        assertThat(kind.call(there, 2, () -> "new")).isEqualTo("old");
    }

    @Test
    void itHoldsInEveryFormatAndModeAndForAnInstanceThatStartsLater() {
        for (Mode mode : Mode.values()) {
            for (InMemoryFormat format : InMemoryFormat.values()) {
                String key = mode + " " + format;
                here.plain(key, () -> "old");
                managers.settle();
                manager.evictTag("row:" + key);
                managers.settle();
                NearCache later = managers.cache(settings -> settings.mode(mode).inMemoryFormat(format));
                Tagged methods = Contexts.bean(managers.latest(), Tagged.class);

                assertThat(later.get(key)).isNull();
                assertThat(methods.plain(key, () -> "new")).isEqualTo("new");
                assertThat(methods.plain(key, () -> "again")).isEqualTo("new");
                managers.latest().evictTag("row:" + key);
                assertThat(later.get(key)).isNull();
                managers.latest().stop();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void anEvictedTagBeatsARunningLoadAndItsWaiters(Kind kind) {
        CompletableFuture<String> slow = inBackground(() -> kind.call(here, 1, () -> gate.pass("old")));
        gate.awaitArrival();

        manager.evictTag("row:1");
        CompletableFuture<String> later = inBackground(() -> kind.call(here, 1, () -> "new"));
        gate.open();

        assertThat(resultOf(slow)).isEqualTo("old");
        assertThat(resultOf(later)).isEqualTo("new");
        assertThat(kind.call(there, 1, () -> "new")).isEqualTo("new");
    }

    @Test
    void aTagFromTheResultCountsFromTheStartOfTheLoad() {
        there.byResult(2, () -> "books");
        managers.settle();

        CompletableFuture<String> slow = inBackground(() -> here.byResult(1, () -> gate.pass("books")));
        gate.awaitArrival();

        otherManager.evictTag("books");
        gate.open();
        resultOf(slow);

        assertThat(cache.get(1)).isNull();
        assertThat(cache.get(2)).isNull();
        managers.settle();
        here.byResult(1, () -> "books");
        managers.settle();
        assertThat(there.byResult(1, () -> "other")).isEqualTo("books");
    }

    @Test
    void anUntaggedEntryIsAMissForAMethodThatDeclaresTags() {
        cache.get(1, () -> "untagged");

        assertThat(here.plain(1, () -> "tagged")).isEqualTo("tagged");
        managers.settle();
        assertThat(there.plain(1, () -> "again")).isEqualTo("tagged");
        assertThat(cache.get(1, String.class)).isEqualTo("tagged");
    }

    @Test
    void aPutAndALocalKeyHaveTagsToo() {
        Runnable local = () -> {};
        here.put(1, "old");
        here.plain(local, () -> "old");
        assertThat(there.plain(1, () -> "loaded")).isEqualTo("old");
        assertThat(here.plain(local, () -> "loaded")).isEqualTo("old");

        otherManager.evictTag("all");

        eventually(() -> assertThat(cache.get(1)).isNull());
        eventually(() -> assertThat(cache.get(local)).isNull());
    }

    @Test
    void aTransactionSeesItsOwnEvictAtOnceAndOthersAfterTheCommit() {
        here.plain(1, () -> "old");
        managers.settle();

        transaction.executeWithoutResult(status -> {
            here.put(2, "put before");
            here.plain(3, () -> "loaded before");
            manager.evictTag("all");

            assertThat(List.of(1, 2, 3))
                    .map(key -> here.plain(key, () -> "own"))
                    .containsOnly("own");
            assertThat(resultOf(inBackground(() -> here.plain(1, () -> "outside"))))
                    .isEqualTo("old");
        });

        managers.settle();
        assertThat(List.of(1, 2, 3)).map(key -> there.plain(key, () -> "new")).containsOnly("new");
    }

    @Test
    void aLostTokenLosesNoEviction() {
        here.plain(1, () -> "old");
        managers.settle();

        tokens().clear();

        assertThat(there.plain(1, () -> "new")).isEqualTo("new");
    }

    @Test
    void aTokenOutlivesItsEntriesByLittleAndIsProlongedForLongerOnes() {
        here.shortLived(1, () -> "value");
        managers.settle();

        eventually(() -> assertThat(tokenLifetime()).isBetween(Duration.ofMinutes(10), Duration.ofMinutes(21)));

        here.inOtherCache(1, () -> "value");

        eventually(() -> assertThat(tokenLifetime()).isBetween(Duration.ofHours(1), Duration.ofMinutes(121)));
    }

    @Test
    void aFailedExpressionOrTooManyTagsCacheNothingAndLoseNoEvict() {
        here.plain(1, () -> "old");
        for (Object tags :
                List.of("x".repeat(257), "\0x", IntStream.range(0, 1001).boxed().toList())) {
            assertThat(here.withTags(2, tags)).isEqualTo("value");
            assertThat(cache.get(2)).isNull();
        }
        here.withTags(2, IntStream.range(0, 1000).boxed().toList());
        assertThat(cache.getStatistics().dependencyOverflows()).isOne();
        assertThat(cache.get(2)).isNotNull();

        here.closeOwnerOf(null);

        assertThat(cache.get(1)).isNull();
        assertThatThrownBy(() -> manager.evictTag("x".repeat(257)))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("256");
    }

    @Test
    void anAsynchronousMethodEvictsOnceItHasEnded() {
        List.of(1, 2, 3).forEach(key -> here.plain(key, () -> "old"));
        managers.settle();

        CompletableFuture<Integer> pending = new CompletableFuture<>();
        CompletableFuture<Integer> closed = here.closeLater(pending);
        Mono<Integer> unsubscribed = here.closeMono(2, Mono.just(2));
        assertThatThrownBy(() -> here.closeMono(3, Mono.error(new IllegalStateException()))
                        .block())
                .isInstanceOf(IllegalStateException.class);
        assertThat(List.of(1, 2, 3)).map(key -> cache.get(key, String.class)).containsExactly("old", "old", null);

        pending.complete(1);
        resultOf(closed);
        unsubscribed.block();

        assertThat(List.of(1, 2, 3)).map(key -> cache.get(key, String.class)).containsExactly(null, null, null);
    }

    private IMap<byte[], byte[]> tokens() {
        return sharedMember().getMap(manager.tags().getMapName());
    }

    private Duration tokenLifetime() {
        return Duration.ofMillis(
                tokens().getEntryView(tokens().keySet().iterator().next()).getTtl());
    }

    @Test
    void aPutIsTaggedWithTheIdThatItsMethodAssigned() {
        here.insert(new AtomicInteger());
        assertThat(cache.get(7, String.class)).isEqualTo("inserted");

        here.close(7);

        assertThat(cache.get(7)).isNull();
    }

    @CachePolicy(tags = {"'row:' + #p0", "'all'"})
    static class Tagged extends Kind.Methods {

        @Cacheable(cacheNames = "others", key = "#key")
        @CachePolicy(tags = "'row:' + #key")
        public String inOtherCache(Object key, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#key")
        @CachePolicy(timeToLive = "10m", tags = "'row:' + #key")
        public String shortLived(Object key, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#key")
        @CachePolicy(tags = "#result")
        public String byResult(Object key, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#key")
        @CachePolicy(tags = "#tags")
        public String withTags(Object key, Object tags) {
            return "value";
        }

        @CachePut(cacheNames = "rows", key = "#key")
        public String put(Object key, String value) {
            return value;
        }

        @CachePut(cacheNames = "rows", key = "#id.get()")
        @CachePolicy(tags = "'row:' + #id.get()")
        public String insert(AtomicInteger id) {
            id.set(7);
            return "inserted";
        }

        @CacheEvictTags("'row:' + #key")
        public void close(Object key) {}

        @CacheEvictTags("#row.owner")
        public void closeOwnerOf(Object row) {}

        @CacheEvictTags("'row:' + #result")
        public CompletableFuture<Integer> closeLater(CompletableFuture<Integer> key) {
            return key;
        }

        @CacheEvictTags("'row:' + #key")
        public Mono<Integer> closeMono(Object key, Mono<Integer> work) {
            return work;
        }
    }
}
