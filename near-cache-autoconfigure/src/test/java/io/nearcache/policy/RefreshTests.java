package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.testing.Background;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RefreshTests {

    private static final Duration DUE = Duration.ofMinutes(4);

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final Gate gate = new Gate();
    private final AtomicInteger runs = new AtomicInteger();

    @ParameterizedTest
    @EnumSource
    void ofTwentyCallersOnTwoInstancesOneRunsTheMethodAndTheOthersGoOn(Kind kind) {
        List<Kind.Methods> instances = List.of(instance(settings -> {}), instance(settings -> {}));
        kind.call(instances.get(0), 1, () -> "old");
        clock.advance(DUE);

        List<CompletableFuture<String>> calls = IntStream.range(0, 20)
                .mapToObj(i -> inBackground(() -> kind.call(instances.get(i % 2), 1, this::held)))
                .toList();

        gate.awaitArrival();
        eventually(() -> assertThat(calls).filteredOn(CompletableFuture::isDone).hasSize(19));
        gate.open();
        assertThat(calls).map(Background::resultOf).containsOnlyOnce("new").contains("old");
        instances.forEach(methods ->
                eventually(() -> assertThat(kind.call(methods, 1, this::held)).isEqualTo("new")));
        assertThat(runs).hasValue(1);
    }

    @ParameterizedTest
    @EnumSource
    void anEvictBeatsARefreshThatIsRunning(Kind kind) {
        Kind.Methods methods = instance(settings -> {});
        kind.call(methods, 1, () -> "old");
        clock.advance(DUE);
        CompletableFuture<String> refresh = inBackground(() -> kind.call(methods, 1, this::held));
        gate.awaitArrival();

        managers.cache().evict(1);
        gate.open();
        resultOf(refresh);
        managers.settle();

        assertThat(kind.call(methods, 1, () -> "newest")).isEqualTo("newest");
    }

    @ParameterizedTest
    @EnumSource
    void aFailedRefreshLeavesTheValueAndIsNotRetriedAtOnce(Kind kind) {
        Kind.Methods a = instance(settings -> {});
        Kind.Methods b = instance(settings -> {});
        kind.call(a, 1, () -> "old");
        clock.advance(DUE);

        assertThat(Stream.of(a, a, b))
                .map(methods -> kind.call(methods, 1, this::fail))
                .containsOnly("old");

        assertThat(runs).hasValue(1);
        clock.advance(Duration.ofMinutes(3));
        eventually(() -> assertThat(kind.call(b, 1, () -> "new")).isEqualTo("new"));
    }

    @ParameterizedTest
    @EnumSource
    void inTheBackgroundNobodyWaitsAndOnlyTheDecoratorCarriesContext(Kind kind) {
        Kind.Methods methods = instance(settings -> settings.refreshMode(RefreshMode.BACKGROUND));
        ThreadLocal<String> tenant = new ThreadLocal<>();
        managers.latest().decorateRefreshes(() -> task -> {
            String carried = tenant.get();
            return () -> {
                tenant.set(carried);
                task.run();
            };
        });
        kind.call(methods, 1, () -> "old");
        clock.advance(DUE);
        tenant.set("acme");

        assertThat(kind.call(methods, 1, () -> held() + " for " + tenant.get())).isEqualTo("old");

        gate.awaitArrival();
        assertThat(kind.call(methods, 1, this::fail)).isEqualTo("old");
        gate.open();
        eventually(() -> assertThat(kind.call(methods, 1, this::fail)).isEqualTo("new for acme"));
        assertThat(runs).hasValue(1);
    }

    @Test
    void aCacheCanHaveItInEveryFormatAndMode() {
        for (Mode mode : Mode.values()) {
            for (InMemoryFormat format : InMemoryFormat.values()) {
                NearCache cache = managers.cache(
                        settings -> settings.mode(mode).inMemoryFormat(format).refreshAfter(DUE));
                String key = mode + " " + format;
                cache.get(key, () -> "old");
                assertThat(cache.get(key, () -> "early")).isEqualTo("old");
                clock.advance(DUE);

                assertThat(cache.get(key, String.class))
                        .as("a plain get has nothing to refresh with")
                        .isEqualTo("old");
                assertThat(cache.get(key, () -> "new")).as(key).isEqualTo("new");
                assertThat(cache.get(key, () -> "again")).isEqualTo("new");
                assertThat(cache.getStatistics().refreshes()).isOne();
            }
        }
    }

    @Test
    void aLocalKeyIsRefreshedByOneCallerOfItsInstance() {
        Kind.Methods methods = instance(settings -> {});
        Runnable key = () -> {};
        methods.plain(key, () -> "old");
        clock.advance(DUE);
        CompletableFuture<String> refresh = inBackground(() -> methods.plain(key, this::held));
        gate.awaitArrival();

        assertThat(methods.plain(key, this::fail)).isEqualTo("old");
        gate.open();

        assertThat(resultOf(refresh)).isEqualTo("new");
        assertThat(methods.plain(key, this::fail)).isEqualTo("new");
        assertThat(runs).hasValue(1);
    }

    private Kind.Methods instance(Consumer<NearCacheSettings.Builder> settings) {
        managers.cache(settings);
        return Contexts.bean(managers.latest(), Refreshed.class);
    }

    private String held() {
        runs.incrementAndGet();
        return gate.pass("new");
    }

    private String fail() {
        runs.incrementAndGet();
        throw new IllegalStateException("The database is down");
    }

    @CachePolicy(timeToLive = "10m", refreshAfter = "PT4M")
    static class Refreshed extends Kind.Methods {}
}
