package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCache;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import kotlinx.coroutines.flow.Flow;
import kotlinx.coroutines.reactive.ReactiveFlowKt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;

/** What else real methods take and return. */
class SignatureTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final NearCache cache = managers.cache();
    private final Methods methods = Contexts.bean(managers.latest(), Methods.class);

    @Test
    void anIterableMayBeASet() {
        assertThat(methods.ofIterable(Set.of(1, 2))).containsOnlyKeys(1, 2);
    }

    @Test
    void optionalsInAMapShareEntriesWithASingleMethod() {
        methods.single(1, "one");
        methods.single(2, null);

        assertThat(methods.optionals(List.of(1, 2, 3)))
                .isEqualTo(Map.of(1, Optional.of("one"), 2, Optional.empty(), 3, Optional.of("bulk")));
        assertThat(cache.get(3, String.class)).isEqualTo("bulk");
    }

    @Test
    void aConcurrentMapLeavesOutACachedNull() {
        methods.single(1, null);

        assertThat(methods.concurrent(List.of(1, 2))).containsOnlyKeys(2);
    }

    @Test
    void aLoneVarargGivesTheSameTagInAReadAndAnEvict() {
        methods.inGroups(1, "north");
        assertThat(cache.get(1)).isNotNull();

        methods.closeGroups("north");

        assertThat(cache.get(1)).isNull();
    }

    @Test
    void anIdThatTheMethodGivesIsEvictedAndNothingElse() {
        cache.putAll(Map.of(1, "old", 2, "absent", 3, "other"));
        methods.inGroups(4, "of 2");

        methods.saveAll(List.of(new AtomicReference<>(1), new AtomicReference<>()), 2);

        assertThat(List.of(1, 2, 3, 4)).filteredOn(id -> cache.get(id) != null).containsExactly(3);
    }

    @Test
    void aLifetimeMayEndAtADate() {
        methods.until(1, Date.from(Instant.now().plus(Duration.ofMinutes(10))));
        assertThat(cache.get(1)).isNotNull();

        clock.advance(Duration.ofMinutes(10));

        assertThat(cache.get(1)).isNull();
    }

    @Test
    void aFlowThatFailsEndsItsIntent() {
        Flow<String> failing = methods.change(1, Flux.error(new IllegalStateException()));
        assertThat(managers.latest().getStatus().openIntents()).isOne();

        assertThatThrownBy(Flux.from(ReactiveFlowKt.asPublisher(failing))::blockLast)
                .isInstanceOf(IllegalStateException.class);

        eventually(() -> assertThat(managers.latest().getStatus().openIntents()).isZero());
    }

    @Test
    void aFlowHasItsPolicy() {
        assertThat(elementsOf(methods.flow(1, Flux.just("a", "b")))).containsExactly("a", "b");
        eventually(() -> assertThat(cache.get(1)).isNotNull());
        clock.advance(Duration.ofMinutes(10));

        assertThat(elementsOf(methods.flow(1, Flux.error(new IllegalStateException()))))
                .containsExactly("a", "b");
    }

    @Test
    void aFlowThatMissesOnAnEventLoopCanBeCollectedTwice() {
        Flow<String> flow = onEventLoop(() -> methods.flow(1, Flux.just("a", "b")));

        assertThat(elementsOf(flow)).containsExactly("a", "b");
        assertThat(elementsOf(flow)).containsExactly("a", "b");
        eventually(() -> assertThat(cache.get(1)).isNotNull());
    }

    @Test
    void aCompletionStageMayMissThereToo() {
        assertThat(resultOf(onEventLoop(() -> methods.stage(1)).toCompletableFuture()))
                .isEqualTo("value");

        eventually(() -> assertThat(cache.get(1, String.class)).isEqualTo("value"));
    }

    private static List<String> elementsOf(Flow<String> flow) {
        return Flux.from(ReactiveFlowKt.asPublisher(flow)).collectList().block();
    }

    @CacheConfig(cacheNames = "rows")
    static class Methods {
        @CacheableEach
        public Map<Integer, String> ofIterable(Iterable<Integer> ids) {
            Map<Integer, String> found = new HashMap<>();
            ids.forEach(id -> found.put(id, "bulk"));
            return found;
        }

        @Cacheable(key = "#id")
        public Optional<String> single(int id, String value) {
            return Optional.ofNullable(value);
        }

        @CacheableEach
        public Map<Integer, Optional<String>> optionals(List<Integer> ids) {
            return ids.stream().collect(Collectors.toMap(id -> id, id -> Optional.of("bulk")));
        }

        @CacheableEach
        public ConcurrentMap<Integer, String> concurrent(List<Integer> ids) {
            return new ConcurrentHashMap<>(ofIterable(ids));
        }

        @Cacheable(key = "#id")
        @CachePolicy(tags = "#groups[0]")
        public String inGroups(int id, String... groups) {
            return "value";
        }

        @CacheEvictTags("#groups[0]")
        public void closeGroups(String... groups) {}

        @CacheEvictEach(key = "#entities.get()")
        @CacheEvictTags("#entities.!['of ' + get()]")
        public void saveAll(List<AtomicReference<Integer>> entities, int newId) {
            entities.forEach(entity -> entity.compareAndSet(null, newId));
        }

        @Cacheable(key = "#id")
        @CachePolicy(timeToLive = "#end")
        public String until(int id, Date end) {
            return "value";
        }

        @Cacheable
        public CompletionStage<String> stage(int id) {
            return CompletableFuture.completedFuture("value");
        }

        @CacheEvict(key = "#id")
        public Flow<String> change(int id, Flux<String> body) {
            return ReactiveFlowKt.asFlow(body);
        }

        @Cacheable(key = "#id")
        @CachePolicy(timeToLive = "10m", staleIfError = "1h")
        public Flow<String> flow(int id, Flux<String> body) {
            return ReactiveFlowKt.asFlow(body);
        }
    }
}
