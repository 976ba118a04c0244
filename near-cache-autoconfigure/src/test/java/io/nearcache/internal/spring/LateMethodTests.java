package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.resultOf;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import io.netty.channel.DefaultEventLoop;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Calls on an event loop, to which the cluster's answer comes after they have returned. */
class LateMethodTests {

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final DefaultEventLoop loop = new DefaultEventLoop();
    private final NearCache there = managers.cache();
    private final DefaultNearCacheManager manager = managers.manager(client.instance());
    private final Service service = Contexts.bean(manager, Service.class);

    @BeforeEach
    void connect() {
        manager.configureDefaults(
                settings -> settings.refreshAfter(Duration.ofMinutes(1)).refreshMode(RefreshMode.BACKGROUND));
        manager.getCache("rows").get("anything");
        managers.settle();
        client.link().slow(Duration.ofMillis(20));
    }

    @AfterEach
    void stop() throws InterruptedException {
        loop.shutdownGracefully(0, 0, SECONDS).sync();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRefreshThatWasCalledAheadOfAnEvictIsNotStored(boolean sync) throws Exception {
        resultOf(future(sync, () -> completedFuture("first")));
        clock.advance(Duration.ofMinutes(2));

        CompletableFuture<String> refresh = onLoop(() -> future(sync, () -> {
            // The row has been read. Another instance now changes it, and evicts.
            CompletableFuture.runAsync(() -> there.evict("a"))
                    .thenRunAsync(managers::settle)
                    .join();
            return completedFuture("read before the evict");
        }));
        assertThat(resultOf(refresh)).isIn("first", "read before the evict");

        managers.settle();

        assertThat(there.get("a", String.class)).isNull();
    }

    @Test
    void aCallerWaitsForARefreshThatWasCalledAheadOnItsOwnArguments() throws Exception {
        resultOf(service.futurePage(new Page(), () -> completedFuture("")));
        clock.advance(Duration.ofMinutes(2));
        CompletableFuture<String> source = new CompletableFuture<>();
        Page page = new Page();

        CompletableFuture<String> refresh = onLoop(() -> service.futurePage(page, () -> source));
        eventually(() ->
                assertThat(manager.getCache("rows").getStatistics().refreshes()).isOne());
        source.complete("new ");

        assertThat(resultOf(refresh)).isEqualTo("new page 0");
        eventually(() -> {
            there.dropNearCopies();
            assertThat(there.get(0, String.class)).isEqualTo("new page 0");
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCallerMayTakeTheResultOfAFutureThatItsMethodHasCompleted(boolean sync) throws Exception {
        assertThat(onLoop(() -> future(sync, () -> completedFuture("value")).get(30, SECONDS)))
                .isEqualTo("value");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void subscribeOnKeepsABlockingSourceOffTheEventLoop(boolean sync) throws Exception {
        Supplier<Mono<String>> body = () -> Mono.fromCallable(() -> "on the loop: " + loop.inEventLoop());

        CompletableFuture<String> result = onLoop(() -> (sync ? service.syncMono("a", body) : service.mono("a", body))
                .subscribeOn(Schedulers.boundedElastic())
                .toFuture());

        assertThat(resultOf(result)).isEqualTo("on the loop: false");
    }

    @Test
    void aFutureThatAsksForItsOwnKeyDoesNotWaitForItself() throws Exception {
        CompletableFuture<String> outer =
                onLoop(() -> future(true, () -> future(true, () -> completedFuture("inner"))));

        assertThat(outer.get(30, SECONDS)).isEqualTo("inner");
    }

    @Test
    void norDoesAPublisherThatAsksWhenItIsSubscribedTo() {
        Mono<String> outer =
                service.syncMono("a", () -> Mono.defer(() -> service.syncMono("a", () -> Mono.just("inner"))));

        assertThat(outer.block(Duration.ofSeconds(30))).isEqualTo("inner");
    }

    @Test
    void aWaitingCallerDoesNotGetTheResultOfAnotherPage() throws Exception {
        Page reused = new Page();
        List<CompletableFuture<String>> calls = onLoop(() -> {
            CompletableFuture<String> call = service.monoPage(reused).toFuture();
            reused.number = 7;
            return List.of(call, service.monoPage(new Page()).toFuture());
        });

        assertThat(resultOf(calls.get(1))).isEqualTo("page 0");
        resultOf(calls.get(0));
        assertThat(there.get(0, String.class)).isIn(null, "page 0");
    }

    private CompletableFuture<String> future(boolean sync, Supplier<CompletableFuture<String>> body) {
        return sync ? service.syncFuture("a", body) : service.future("a", body);
    }

    private <T> T onLoop(Callable<T> call) throws Exception {
        return loop.submit(call).get();
    }

    public static class Page {
        public volatile int number;
    }

    @CacheConfig(cacheNames = "rows")
    static class Service {

        @Cacheable(key = "#id")
        public CompletableFuture<String> future(String id, Supplier<CompletableFuture<String>> body) {
            return body.get();
        }

        @Cacheable(key = "#id", sync = true)
        public CompletableFuture<String> syncFuture(String id, Supplier<CompletableFuture<String>> body) {
            return body.get();
        }

        @Cacheable(key = "#page.number")
        public CompletableFuture<String> futurePage(Page page, Supplier<CompletableFuture<String>> source) {
            return source.get().thenApply(prefix -> prefix + "page " + page.number);
        }

        @Cacheable(key = "#page.number", sync = true)
        public Mono<String> monoPage(Page page) {
            return Mono.just("page " + page.number);
        }

        @Cacheable(key = "#id")
        public Mono<String> mono(String id, Supplier<Mono<String>> body) {
            return body.get();
        }

        @Cacheable(key = "#id", sync = true)
        public Mono<String> syncMono(String id, Supplier<Mono<String>> body) {
            return body.get();
        }
    }
}
