package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.nearcache.NearCacheManager;
import io.nearcache.testing.Managers;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.reactivestreams.Publisher;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** {@code @CacheEvict} on methods that return many elements. */
class StreamEvictTests {

    // More than any of Reactor's buffers holds.
    private static final List<Integer> MANY = Flux.range(0, 1000).collectList().block();

    @RegisterExtension
    final Managers managers = new Managers();

    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final NearCacheManager manager = managers.manager(sharedMember());
    private final Cache rows = manager.getCache("rows");

    private Service service;

    @BeforeEach
    void start() {
        context.register(Caching.class, Service.class, LeasingAspectPostProcessor.class);
        context.registerBean(NearCacheManager.class, () -> manager);
        context.refresh();
        service = context.getBean(Service.class);
        rows.put("a", "old");
    }

    @AfterEach
    void close() {
        context.close();
    }

    @Test
    void everyElementArrives() {
        assertThat(all(service.evict("a", Flux.fromIterable(MANY)))).isEqualTo(MANY);
        assertThat(rows.get("a")).isNull();
    }

    @Test
    void everyElementArrivesOnAnEventLoop() {
        assertThat(onEventLoop(() -> service.evict("a", Flux.fromIterable(MANY))
                                .collectList()
                                .toFuture())
                        .join())
                .isEqualTo(MANY);
        eventually(() -> assertThat(rows.get("a")).isNull());
    }

    @Test
    void elementsArriveAsTheyComeAndTheEvictFollowsTheLast() {
        Sinks.Many<Integer> source = Sinks.many().unicast().onBackpressureBuffer();
        List<Object> seen = new ArrayList<>();
        service.evict("a", source.asFlux()).subscribe(seen::add, seen::add, () -> seen.add(rows.get("a") == null));

        source.tryEmitNext(1).orThrow();
        source.tryEmitNext(2).orThrow();
        assertThat(seen).containsExactly(1, 2);
        assertThat(rows.get("a")).isNotNull();

        source.tryEmitComplete().orThrow();
        assertThat(seen).containsExactly(1, 2, true);
    }

    @Test
    void anEmptyStreamEvicts() {
        assertThat(all(service.evict("a", Flux.empty()))).isEmpty();
        assertThat(rows.get("a")).isNull();
    }

    @Test
    void aStreamThatIsCancelledEvicts() {
        assertThat(all(service.evict("a", Flux.just(1).concatWith(Flux.never())).take(1)))
                .containsExactly(1);
        assertThat(rows.get("a")).isNull();
    }

    @Test
    void aStreamThatFailsEvictsEachTime() {
        Flux<Integer> failing = service.evict("a", Flux.just(1, 2).concatWith(Flux.error(new IllegalStateException())));

        assertThatIllegalStateException().isThrownBy(() -> all(failing));
        assertThat(rows.get("a")).isNull();

        rows.put("a", "old");
        assertThat(all(failing.onErrorComplete())).containsExactly(1, 2);
        assertThat(rows.get("a")).isNull();
    }

    @Test
    void eachSubscriptionEvictsAndHasItsContext() {
        Flux<Integer> stream = service.evict("a", Flux.deferContextual(view -> Flux.just(view.<Integer>get("n"), 0)));

        for (int n : List.of(1, 2)) {
            rows.put("a", "old");
            assertThat(all(stream.contextWrite(view -> view.put("n", n)))).containsExactly(n, 0);
            assertThat(rows.get("a")).isNull();
        }
    }

    @Test
    void theResultIsTheListOfElements() {
        rows.put("b", "old");

        assertThat(all(service.evictLast(Flux.just("b", "a")))).containsExactly("b", "a");
        assertThat(rows.get("a")).isNull();
        assertThat(rows.get("b")).isNotNull();
    }

    @Test
    void aPublisherMayBeEitherKind() {
        assertThat(all(service.clear(Flux.just(1, 2)))).containsExactly(1, 2);
        assertThat(rows.get("a")).isNull();

        rows.put("a", "old");
        assertThat(all(service.clear(Mono.just(1)))).containsExactly(1);
        assertThat(rows.get("a")).isNull();
    }

    @Test
    void anEvictBeforeTheMethodDoesNotWaitForTheStream() {
        Flux<Integer> stream = service.evictFirst("a", Flux.fromIterable(MANY));

        assertThat(rows.get("a")).isNull();
        assertThat(all(stream)).isEqualTo(MANY);
    }

    @Test
    void besideAPutAndALookup() {
        assertThat(all(service.putAndEvict("a", Flux.fromIterable(MANY)))).isEqualTo(MANY);
        assertThat(rows.get("a")).isNull();

        rows.put("a", "old");
        assertThat(all(service.readAndEvict("a", Flux.empty()))).isEqualTo(MANY);
        assertThat(rows.get("a")).isNull();

        assertThat(all(onEventLoop(() -> service.readAndEvict("b", Flux.fromIterable(MANY)))))
                .isEqualTo(MANY);
    }

    private static <T> List<T> all(Publisher<T> stream) {
        return Flux.from(stream).collectList().block();
    }

    @EnableCaching
    static class Caching {}

    static class Service {

        @CacheEvict(cacheNames = "rows", key = "#id")
        public Flux<Integer> evict(String id, Flux<Integer> source) {
            return source;
        }

        @CacheEvict(cacheNames = "rows", key = "#id", beforeInvocation = true)
        public Flux<Integer> evictFirst(String id, Flux<Integer> source) {
            return source;
        }

        @CacheEvict(cacheNames = "rows", key = "#result[#result.size() - 1]")
        public Flux<String> evictLast(Flux<String> source) {
            return source;
        }

        @CacheEvict(cacheNames = "rows", allEntries = true)
        public Publisher<Integer> clear(Publisher<Integer> source) {
            return source;
        }

        @CachePut(cacheNames = "lists", key = "#id")
        @CacheEvict(cacheNames = "rows", key = "#id")
        public Flux<Integer> putAndEvict(String id, Flux<Integer> source) {
            return source;
        }

        @Cacheable(cacheNames = "lists", key = "#id")
        @CacheEvict(cacheNames = "rows", key = "#id")
        public Flux<Integer> readAndEvict(String id, Flux<Integer> source) {
            return source;
        }
    }
}
