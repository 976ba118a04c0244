package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** A cached publisher that is retried, or kept and subscribed to again. */
@ParameterizedClass(name = "sync: {0}")
@ValueSource(booleans = {false, true})
class ReusedPublisherTests {

    @Parameter
    boolean sync;

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final DefaultNearCacheManager manager = managers.manager(sharedMember());
    private final Service service = Contexts.bean(manager, Service.class);
    private final AtomicReference<String> row = new AtomicReference<>("old");
    private final AtomicInteger reads = new AtomicInteger();

    @Test
    void aRefreshDoesNotStoreWhatTheMethodReadBeforeAnEvict() throws Exception {
        connect(settings -> settings.refreshAfter(Duration.ofMinutes(1)).refreshMode(RefreshMode.BACKGROUND));
        Mono<String> kept = eager();
        kept.block();
        row.set("new");
        manager.getCache("rows").evict("a");
        managers.settle();
        assertThat(eager().block()).isEqualTo("new");
        clock.advance(Duration.ofMinutes(2));

        assertThat(kept.block()).isEqualTo("old");

        assertThat(manager.getCache("rows").get("a", String.class)).isIn(null, "new");
    }

    @Test
    void whatTheMethodReadDoesNotOutliveItsTimeToLive() {
        connect(settings -> settings.timeToLive(Duration.ofMinutes(1)));
        Mono<String> kept = eager();
        kept.block();
        row.set("new");
        clock.advance(Duration.ofMinutes(10));

        kept.block();

        assertThat(eager().block()).isEqualTo("new");
    }

    @Test
    void oneThatWasMadeOnAnEventLoopLoadsAnewOnceItsEntryIsGone() {
        connect(settings -> {});
        Mono<String> kept = onEventLoop(this::eager);
        assertThat(kept.block()).isEqualTo("old");
        eventually(() -> assertThat(manager.getCache("rows").get("a")).isNotNull());
        for (String value : List.of("new", "newer")) {
            row.set(value);
            manager.getCache("rows").evict("a");
            managers.settle();

            assertThat(kept.block()).isEqualTo(value);

            eventually(() ->
                    assertThat(manager.getCache("rows").get("a", String.class)).isEqualTo(value));
        }
    }

    @Test
    void oneThatBeganWithAHitDoesNotRepeatItAfterAnEvict() {
        connect(settings -> {});
        lazy().block();
        Mono<String> kept = lazy();
        assertThat(List.of(kept.block(), kept.block())).containsOnly("read 1");

        manager.getCache("rows").evict("a");

        assertThat(kept.block()).isEqualTo("read 2");
    }

    @ParameterizedTest(name = "event loop: {0}, back-off: {1} ms")
    @CsvSource({"false, 0", "false, 150", "true, 0", "true, 150"})
    void aRetryIsCachedWithOrWithoutABackOff(boolean eventLoop, int backOff) throws Exception {
        connect(settings -> {});
        Mono<String> flaky = Mono.defer(
                () -> reads.incrementAndGet() == 1 ? Mono.error(new IllegalStateException()) : Mono.just("value"));
        Supplier<CompletableFuture<String>> call = () -> call(() -> flaky)
                .retryWhen(backOff == 0 ? Retry.max(1) : Retry.fixedDelay(1, Duration.ofMillis(backOff)))
                .toFuture();

        assertThat(resultOf(eventLoop ? onEventLoop(call::get) : call.get())).isEqualTo("value");
        eventually(() ->
                assertThat(manager.getCache("rows").get("a", String.class)).isEqualTo("value"));
    }

    private void connect(Consumer<NearCacheSettings.Builder> settings) {
        manager.configureDefaults(settings);
        manager.getCache("rows").get("anything");
        managers.settle();
    }

    private Mono<String> eager() {
        return call(() -> Mono.just(row.get()));
    }

    private Mono<String> lazy() {
        return call(() -> Mono.fromSupplier(() -> "read " + reads.incrementAndGet()));
    }

    private Mono<String> call(Supplier<Mono<String>> body) {
        return sync ? service.syncMono("a", body) : service.mono("a", body);
    }

    @CacheConfig(cacheNames = "rows")
    static class Service {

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
