package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.core.annotation.Order;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

class BulkMethodTests {

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @Order(2)
    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final NearCache cache = managers.cache();
    private final Catalog catalog = Contexts.of(managers.latest(), context -> {
                context.registerBean(
                        "foreign",
                        CacheManager.class,
                        () -> new ConcurrentMapCacheManager(),
                        definition -> definition.setFallback(true));
                context.register(Catalog.class);
            })
            .getBean(Catalog.class);
    private final List<Collection<Long>> asked = catalog.asked();

    @Test
    void theMethodGetsOnlyTheMissingElementsInTheirOrderAndSharesEntriesWithTheSingleOne() {
        catalog.find(2L);

        assertThat(catalog.findAll(List.of(3L, 2L, 1L, 3L)))
                .containsExactly(Map.entry(3L, "bulk 3"), Map.entry(2L, "single 2"), Map.entry(1L, "bulk 1"));

        assertThat(catalog.find(3L)).isEqualTo("bulk 3");
        assertThat(catalog.findAll(List.of(1L, 2L))).hasSize(2);
        assertThat(catalog.findAll(List.of())).isEmpty();
        assertThat(asked).containsExactly(List.of(3L, 1L));
    }

    @Test
    void furtherArgumentsAreInTheKeyAsForASingleMethod() {
        catalog.findIn("de", new TreeSet<>(List.of(1L, 2L)));

        assertThat(catalog.findOneIn("de", 1L)).isEqualTo("bulk 1");
        assertThat(catalog.findOneIn("fr", 1L)).isEqualTo("single 1");
        catalog.repriceIn("de", List.of(1L));
        assertThat(catalog.findIn("de", new TreeSet<>(List.of(1L, 2L)))).hasSize(2);
        assertThat(asked).map(List::copyOf).containsExactly(List.of(1L, 2L), List.of(1L));
    }

    @Test
    void whatIsLeftOutOrRefusedIsNotCachedAndANullIs() {
        List<Long> ids = List.of(Catalog.ABSENT, Catalog.NULL, 7L, 8L, 9L);

        assertThat(catalog.findSome(ids)).containsOnlyKeys(Catalog.NULL, 7L, 8L, 9L);
        catalog.findSome(ids);

        assertThat(asked.get(1)).containsExactly(Catalog.ABSENT, 7L, 8L);
    }

    @Test
    void futuresAndMonosWorkOnAndOffEventLoops() {
        assertThat(resultOf(catalog.findLater(List.of(1L)))).containsOnlyKeys(1L);
        assertThat(resultOf(onEventLoop(() -> catalog.findLater(List.of(1L, 2L)))))
                .containsOnlyKeys(1L, 2L);
        Mono<Map<Long, String>> mono = catalog.findMono(List.of(2L, 3L));
        assertThat(mono.subscribeOn(Schedulers.parallel()).block()).containsOnlyKeys(2L, 3L);
        assertThat(mono.block()).containsOnlyKeys(2L, 3L);

        assertThat(asked).containsExactly(List.of(1L), List.of(2L), List.of(3L));
    }

    @Test
    void eachElementHasItsOwnPolicy() {
        catalog.findTagged(List.of(1L, 2L, 3L));

        managers.latest().evictTag("product:1");
        clock.advance(Duration.ofMinutes(2));
        catalog.findTagged(List.of(1L, 2L, 3L));

        assertThat(asked.get(1)).containsExactly(1L, 2L);
    }

    @Test
    void anExceptionReachesTheCallerAndLeavesNoLease() {
        assertThatThrownBy(() -> catalog.findOrFail(List.of(1L, 2L))).isInstanceOf(IOException.class);

        eventually(() ->
                assertThat(sharedMember().getMap(cache.getMapName()).size()).isZero());
    }

    @Test
    void anEvictWhoseKeyFailsClearsTheCache() {
        catalog.findAll(List.of(1L, 2L));

        catalog.reprice(List.of(1L));
        assertThat(cache.get(1L)).isNull();
        assertThat(cache.get(2L)).isNotNull();
        catalog.repriceByName(List.of(5L));

        assertThat(cache.get(2L)).isNull();
    }

    @Test
    void anotherProvidersCacheWorksKeyByKey() {
        catalog.findElsewhere(List.of(1L, 2L));
        catalog.repriceElsewhere(List.of(1L));
        catalog.findElsewhere(List.of(1L, 2L));

        assertThat(asked).containsExactly(List.of(1L, 2L), List.of(1L));
    }

    @Test
    void putAllAndEvictAllReachOtherInstances() {
        NearCache other = managers.cache();
        other.get(1, () -> "old");

        cache.putAll(Map.of(1, "one", 2, "two", 3, "three"));
        eventually(() -> assertThat(other.get(1, String.class)).isEqualTo("one"));
        cache.evictAll(List.of(1, 2));

        eventually(() -> assertThat(List.of(1, 2, 3))
                .map(key -> other.get(key, String.class))
                .containsExactly(null, null, "three"));
    }

    @Test
    void aPatternEvictsEntriesLeasesAndLocalKeysOnEveryInstance() {
        NearCache other = managers.cache();
        Runnable local = () -> {};
        List<Object> matching = new ArrayList<>(List.of(new SimpleKey("user:1", 2), local));
        IntStream.range(0, 450).forEach(i -> matching.add("user:" + i));
        other.getAll(matching, missing -> missing.stream().collect(Collectors.toMap(key -> key, key -> "old")));
        other.get("order:1", () -> "kept");
        Gate gate = new Gate();
        CompletableFuture<String> load = inBackground(() -> other.get("user:slow", () -> gate.pass("old")));
        gate.awaitArrival();

        cache.evictMatching("user:*");
        gate.open();
        resultOf(load);
        managers.settle();

        assertThat(matching).noneMatch(other::hasNearCopy);
        assertThat(other.get("user:slow")).isNull();
        assertThat(other.hasNearCopy("order:1")).isTrue();
        assertThat(sharedMember().getMap(cache.getMapName()).size()).isOne();
    }

    @Test
    @Tag("full")
    void aScanReachesEveryPageAndFetchesNoValue() {

        IMap<Object, Object> map = sharedMember().getMap(cache.getMapName());
        map.put(new URI[] {URI.create("urn:foreign")}, "not ours");
        Map<String, Integer> entries =
                IntStream.range(0, 12_000).boxed().collect(Collectors.toMap(id -> "user:" + id, id -> id));
        cache.putAll(entries);
        NearCache distant = managers.manager(client.instance()).getCache(cache.getName());
        long gets = map.getLocalMapStats().getGetOperationCount();

        cache.evictMatching("user:*1");
        assertThat(map.size()).isEqualTo(1 + 10_800);
        distant.evictMatching("user:*2");

        assertThat(map.size()).isEqualTo(1 + 9_600);
        assertThat(map.getLocalMapStats().getGetOperationCount()).isEqualTo(gets);
    }

    @Test
    void patternsKeepTheirPlaceAmongTheWritesOfATransactionOrAnEventLoop() {
        var transaction =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
        Runnable writes = () -> {
            cache.put("a:before", "value");
            cache.evictMatching("a:*");
            cache.put("a:after", "value");
            cache.evictMatching("b:*");
        };
        for (Runnable caller : List.<Runnable>of(
                () -> transaction.executeWithoutResult(status -> writes.run()),
                () -> onEventLoop(Executors.callable(writes)))) {
            cache.clear();
            cache.putAll(Map.of("a:old", "value", "b:old", "value", "c:old", "value"));

            caller.run();

            assertThat(List.of("a:old", "a:before", "a:after", "b:old", "c:old"))
                    .filteredOn(key -> cache.get(key) != null)
                    .containsExactly("a:after", "c:old");
        }
    }

    @CacheConfig(cacheNames = "rows")
    static class Catalog {

        static final long ABSENT = 404;
        static final long NULL = 0;

        private final List<Collection<Long>> asked = new CopyOnWriteArrayList<>();

        public List<Collection<Long>> asked() {
            return asked;
        }

        @Cacheable
        public String find(Long id) {
            return "single " + id;
        }

        @Cacheable
        public String findOneIn(String language, Long id) {
            return "single " + id;
        }

        @CacheableEach
        public Map<Long, String> findAll(List<Long> ids) {
            asked.add(List.copyOf(ids));
            Map<Long, String> found = new HashMap<>();
            ids.stream().filter(id -> id != ABSENT).forEach(id -> found.put(id, id == NULL ? null : "bulk " + id));
            return found;
        }

        @CacheableEach("rows")
        @SuppressWarnings("NonApiType") // The result has to be made of this very type.
        public ConcurrentHashMap<Long, String> findIn(String language, SortedSet<Long> ids) {
            return new ConcurrentHashMap<>(findAll(List.copyOf(ids)));
        }

        @CacheableEach(condition = "#ids != 7", unless = "#result == 'bulk 8'")
        public Map<Long, String> findSome(Collection<Long> ids) {
            return findAll(List.copyOf(ids));
        }

        @CacheableEach
        public CompletableFuture<Map<Long, String>> findLater(List<Long> ids) {
            return CompletableFuture.supplyAsync(() -> findAll(ids));
        }

        @CacheableEach
        public Mono<Map<Long, String>> findMono(List<Long> ids) {
            return Mono.fromSupplier(() -> findAll(ids));
        }

        @CacheableEach
        @CachePolicy(timeToLive = "#result == 'bulk 2' ? 60 : 600", tags = "'product:' + #ids")
        public Map<Long, String> findTagged(List<Long> ids) {
            return findAll(ids);
        }

        @CacheableEach
        public Map<Long, String> findOrFail(List<Long> ids) throws IOException {
            throw new IOException();
        }

        @CacheableEach(cacheManager = "foreign")
        public Map<Long, String> findElsewhere(List<Long> ids) {
            return findAll(ids);
        }

        @CacheEvictEach
        public void reprice(List<Long> ids) {}

        @CacheEvictEach
        public void repriceIn(String language, List<Long> ids) {}

        @CacheEvictEach(key = "#ids.name")
        public void repriceByName(List<Long> ids) {}

        @CacheEvictEach(cacheManager = "foreign")
        public void repriceElsewhere(List<Long> ids) {}
    }
}
