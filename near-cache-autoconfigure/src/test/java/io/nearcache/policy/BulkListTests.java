package io.nearcache.policy;

import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

@ExtendWith(OutputCaptureExtension.class)
class BulkListTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final Catalog catalog = Contexts.bean(managers.latest(), Catalog.class);

    @Test
    void theResultHasTheOrderOfTheKeysAndEachOnceWhateverWasAHit() {
        catalog.find(2L);

        assertThat(catalog.findAll(List.of(3L, 2L, 1L, 3L))).containsExactly(item(3), item(2), item(1));
        assertThat(catalog.findAll(List.of(1L, 1L, 3L))).containsExactly(item(1), item(3));
        assertThat(catalog.find(3L)).contains(item(3));
        assertThat(catalog.findAll(List.of())).isEmpty();

        assertThat(catalog.asked()).containsExactly(List.of(2L), List.of(3L, 1L));
    }

    @Test
    void aMissingKeyIsLeftOutAndAskedForAgainUnlessTheSingleMethodHasCachedThat() {
        catalog.find(-1L);

        assertThat(catalog.findAll(List.of(-1L, -2L, 1L))).containsExactly(item(1));
        assertThat(catalog.findAll(List.of(-1L, -2L, 1L))).containsExactly(item(1));

        assertThat(catalog.asked()).containsExactly(List.of(-1L), List.of(-2L, 1L), List.of(-2L));
    }

    @Test
    void theOtherTypesOfResult() {
        Iterator<Long> once = List.of(2L, 1L).iterator();

        assertThat(catalog.asIterable(() -> once)).containsExactly(item(2), item(1));
        assertThat(catalog.asSet(List.of(3L, 1L, 2L))).containsExactly(item(3), item(1), item(2));
        assertThat(resultOf(catalog.later(List.of(4L, 3L)))).containsExactly(item(4), item(3));
        assertThat(catalog.asMono(List.of(5L, 4L)).block()).containsExactly(item(5), item(4));

        assertThat(catalog.asked()).containsExactly(List.of(2L, 1L), List.of(3L), List.of(4L), List.of(5L));
    }

    @Test
    void unlessAndThePolicySeeOneValue() {
        catalog.findSome(List.of(1L, 2L, 3L));
        managers.latest().evictTag("item:3");

        catalog.findSome(List.of(1L, 2L, 3L));

        assertThat(catalog.asked().get(1)).containsExactly(2L, 3L);
    }

    @ParameterizedTest
    @MethodSource
    void aResultThatHitsCouldNotGiveAgainIsReturnedWholeAndNotCached(Item extra, String cause, CapturedOutput log) {
        catalog.find(1L);

        for (int call = 0; call < 2; call++) {
            assertThat(catalog.findWith(List.of(1L, 3L, 2L), extra)).containsExactly(item(1), item(3), item(2), extra);
        }

        assertThat(catalog.asked()).containsExactly(List.of(1L), List.of(3L, 2L), List.of(3L, 2L));
        assertThat(cache.get(3L)).isNull();
        assertThat(log.getAll())
                .containsOnlyOnce("nothing is cached of such a call")
                .contains(cause);
    }

    static Stream<Arguments> aResultThatHitsCouldNotGiveAgainIsReturnedWholeAndNotCached() {
        return Stream.of(
                Arguments.of(item(9), "none of the keys"),
                Arguments.of(new Item(2L, "again"), "Map of lists"),
                Arguments.of(new Item(null, "new"), "is null"),
                Arguments.of(null, "is null"));
    }

    @Test
    void aValueOfAnotherTypeIsAMiss() {
        cache.put(1L, "no item");

        assertThat(catalog.findAll(List.of(1L))).containsExactly(item(1));
    }

    @Test
    void anExpressionThatFailsLosesNoValue() {
        assertThat(catalog.findByFailingKey(List.of(1L, 2L))).containsExactlyInAnyOrder(item(1), item(2));

        assertThat(cache.get(1L)).isNull();
    }

    private static Item item(long id) {
        return new Item(id, "item " + id);
    }

    record Item(Long id, String name) {}

    @CacheConfig(cacheNames = "rows")
    static class Catalog {

        private final List<List<Long>> asked = new CopyOnWriteArrayList<>();

        public List<List<Long>> asked() {
            return asked;
        }

        @Cacheable
        public Optional<Item> find(Long id) {
            return findAll(List.of(id)).stream().findFirst();
        }

        /** Like a database, it has an order of its own. */
        @CacheableEach(resultKey = "#result.id")
        public List<Item> findAll(List<Long> ids) {
            asked.add(List.copyOf(ids));
            return ids.stream()
                    .filter(id -> id > 0)
                    .sorted()
                    .map(BulkListTests::item)
                    .toList();
        }

        @CacheableEach(resultKey = "#result.id()")
        public Iterable<Item> asIterable(Iterable<Long> ids) {
            return findAll(StreamSupport.stream(ids.spliterator(), false).toList());
        }

        @CacheableEach(resultKey = "#result.id")
        public Set<Item> asSet(List<Long> ids) {
            return Set.copyOf(findAll(ids));
        }

        @CacheableEach(resultKey = "#result.id")
        public CompletableFuture<Collection<Item>> later(List<Long> ids) {
            return CompletableFuture.supplyAsync(() -> findAll(ids));
        }

        @CacheableEach(resultKey = "#result.id")
        public Mono<List<Item>> asMono(List<Long> ids) {
            return Mono.fromCallable(() -> findAll(ids));
        }

        @CacheableEach(resultKey = "#result.id", unless = "#result.id == 2")
        @CachePolicy(tags = "'item:' + #result.id")
        public List<Item> findSome(List<Long> ids) {
            return findAll(ids);
        }

        @CacheableEach(key = "#ids", resultKey = "#result.id")
        public List<Item> findWith(List<Long> ids, Item extra) {
            return Stream.concat(findAll(ids).stream(), Stream.of(extra)).toList();
        }

        @CacheableEach(resultKey = "#result.id / (2 - #result.id)")
        public List<Item> findByFailingKey(List<Long> ids) {
            return findAll(ids);
        }
    }
}
