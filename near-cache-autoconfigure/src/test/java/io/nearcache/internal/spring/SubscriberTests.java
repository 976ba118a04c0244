package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** A cached publisher gives each subscriber what the method's own would. */
@ParameterizedClass(name = "on an event loop: {0}")
@ValueSource(booleans = {false, true})
class SubscriberTests {

    private static final Mono<String> NOT_RUN = Mono.error(new AssertionError("The method ran"));
    private static final Mono<String> TENANT =
            Mono.deferContextual(view -> Mono.just(view.getOrDefault("tenant", "none")));

    @Parameter
    boolean eventLoop;

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final DefaultNearCacheManager manager = managers.manager(sharedMember());
    private final Service service = Contexts.bean(manager, Service.class);

    @BeforeEach
    void connect() {
        manager.configureDefaults(
                settings -> settings.refreshAfter(Duration.ofMinutes(1)).refreshMode(RefreshMode.BACKGROUND));
        manager.getCache("rows").get("anything");
        managers.settle();
    }

    @ParameterizedTest
    @EnumSource
    void theMethodSeesItsSubscribersContext(Style style) {
        assertThat(result(() -> style.call(service, TENANT).contextWrite(Context.of("tenant", "acme"))))
                .isEqualTo("acme");

        assertCached(style, "acme");
    }

    @ParameterizedTest
    @EnumSource
    void soDoesARefreshInTheBackground(Style style) {
        result(() -> style.call(service, Mono.just("old")));
        assertCached(style, "old");
        clock.advance(Duration.ofMinutes(2));

        assertThat(result(() -> style.call(service, TENANT).contextWrite(Context.of("tenant", "acme"))))
                .isEqualTo("old");

        eventually(() -> assertThat(result(() -> style.call(service, NOT_RUN))).isEqualTo("acme"));
    }

    @ParameterizedTest
    @EnumSource
    void aRetryIsCachedAndDoesNotCallTheMethodAgain(Style style) {
        AtomicInteger attempts = new AtomicInteger();
        Mono<String> flaky = Mono.defer(
                () -> attempts.incrementAndGet() == 1 ? Mono.error(new IllegalStateException()) : Mono.just("value"));
        Mono<String> call = call(() -> style.call(service, flaky));
        assertThat(result(() -> call.onErrorReturn("failed"))).isEqualTo("failed");
        awaitNoLease();

        assertThat(result(() -> call)).isEqualTo("value");

        assertCached(style, "value");
        assertThat(service.calls()).isOne();
    }

    @ParameterizedTest
    @EnumSource
    void aSubscriberAfterAnEvictDoesNotStoreWhatTheMethodReadBeforeIt(Style style) {
        Mono<String> call = call(() -> style.call(service, Mono.just("old")));
        result(() -> call);
        assertCached(style, "old");
        manager.getCache("rows").evict("a");

        assertThat(result(() -> call)).isEqualTo("old");

        // An event loop calls the method anew, which may then read what it likes.
        assertThat(service.calls()).isEqualTo(eventLoop ? 2 : 1);
        if (!eventLoop) {
            assertThat(result(() -> style.call(service, Mono.just("new")))).isEqualTo("new");
        }
    }

    @Test
    void oneThatNobodySubscribesToHoldsNobodyUpAndWorksLater() {
        Mono<String> unused = call(() -> service.syncMono("a", TENANT));
        eventually(() -> assertThat(service.calls()).isOne());
        awaitNoLease();

        assertThat(result(() -> unused.contextWrite(Context.of("tenant", "acme"))))
                .isEqualTo("acme");

        assertCached(Style.SYNC_MONO, "acme");
    }

    @Test
    void everyCacheOfAMethodIsReadAndFilled() {
        managers.cache();
        NearCache second = managers.latest().getCache("second");
        NearCache third = managers.latest().getCache("third");
        second.get("in second", () -> "found");
        third.get("in third!", () -> "found");

        assertThat(result(() -> service.several("in second", NOT_RUN))).isEqualTo("found");
        assertThat(result(() -> service.several("in third", NOT_RUN))).isEqualTo("found");
        assertThat(result(() -> service.several("a", Mono.just("loaded")))).isEqualTo("loaded");

        eventually(() -> assertThat(managers.latest().getCache("rows").get("a", String.class))
                .isEqualTo("loaded"));
        eventually(() -> assertThat(second.get("a", String.class)).isEqualTo("loaded"));
        eventually(() -> assertThat(third.get("a!", String.class)).isEqualTo("loaded"));
    }

    @Test
    void everyPutOfAMethodIsMade() {
        List<NearCache> caches = List.of(manager.getCache("rows"), manager.getCache("second"));
        caches.forEach(cache -> cache.put("a", "old"));

        result(() -> service.putBoth("a", Mono.just("new")));

        eventually(() ->
                assertThat(caches).map(cache -> cache.get("a", String.class)).containsOnly("new"));
    }

    private void assertCached(Style style, String value) {
        eventually(() -> assertThat(manager.getCache("rows").get("a")).isNotNull());
        assertThat(result(() -> style.call(service, NOT_RUN))).isEqualTo(value);
    }

    private void awaitNoLease() {
        eventually(() -> assertThat(sharedMember()
                        .getMap(manager.getCache("rows").getMapName())
                        .size())
                .isZero());
    }

    private <T> T call(Callable<T> call) {
        return eventLoop ? onEventLoop(call) : Mono.fromCallable(call).block();
    }

    private String result(Callable<Mono<String>> call) {
        CompletableFuture<String> subscribed = call(() -> call.call().toFuture());
        return resultOf(subscribed);
    }

    enum Style {
        MONO,
        SYNC_MONO,
        FLUX,
        SYNC_FLUX,
        BULK;

        Mono<String> call(Service service, Mono<String> source) {
            return switch (this) {
                case MONO -> service.mono("a", source);
                case SYNC_MONO -> service.syncMono("a", source);
                case FLUX -> service.flux("a", source).single();
                case SYNC_FLUX -> service.syncFlux("a", source).single();
                case BULK -> service.each(List.of("a"), source).map(values -> values.get("a"));
            };
        }
    }

    @CacheConfig(cacheNames = "rows")
    static class Service {

        private final AtomicInteger calls = new AtomicInteger();

        public int calls() {
            return calls.get();
        }

        @Cacheable(key = "#id")
        public Mono<String> mono(String id, Mono<String> source) {
            calls.incrementAndGet();
            return source;
        }

        @Cacheable(key = "#id", sync = true)
        public Mono<String> syncMono(String id, Mono<String> source) {
            return mono(id, source);
        }

        @Cacheable(key = "#id")
        public Flux<String> flux(String id, Mono<String> source) {
            return mono(id, source).flux();
        }

        @Cacheable(key = "#id", sync = true)
        public Flux<String> syncFlux(String id, Mono<String> source) {
            return flux(id, source);
        }

        @CacheableEach(cacheNames = "rows", key = "#ids")
        public Mono<Map<String, String>> each(List<String> ids, Mono<String> source) {
            return mono(ids.get(0), source).map(value -> Map.of(ids.get(0), value));
        }

        @Caching(
                cacheable = {
                    @Cacheable(
                            cacheNames = {"rows", "second"},
                            key = "#id"),
                    @Cacheable(cacheNames = "third", key = "#id + '!'")
                })
        public Mono<String> several(String id, Mono<String> source) {
            return source;
        }

        @Caching(put = {@CachePut(key = "#id"), @CachePut(cacheNames = "second", key = "#id")})
        public Mono<String> putBoth(String id, Mono<String> source) {
            return source;
        }
    }
}
