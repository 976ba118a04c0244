package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** A method that answers, but with nothing to store, has still shown that the old value is wrong. */
class UnstoredAnswerTests {

    private static final Duration DUE = Duration.ofMinutes(4);

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();

    @ParameterizedTest
    @EnumSource
    void aRefreshWithNoLifetimeEndsTheOldValue(Kind kind) {
        assertRefreshEndsOldValue(RefreshMode.CALLER, (rows, row) -> kind.call(rows, 1, () -> row));
    }

    @ParameterizedTest
    @EnumSource
    void soDoesOneForWhichUnlessHolds(RefreshMode mode) {
        assertRefreshEndsOldValue(mode, (rows, row) -> rows.unlessGone(1, () -> row));
        assertRefreshEndsOldValue(
                mode, (rows, row) -> rows.futureUnlessGone(1, row).join());
        assertRefreshEndsOldValue(
                mode, (rows, row) -> rows.monoUnlessGone(1, row).block());
    }

    @ParameterizedTest
    @EnumSource
    void soDoesOneThatLeavesItsElementOut(RefreshMode mode) {
        assertRefreshEndsOldValue(
                mode, (rows, row) -> rows.each(List.of(1), row.equals("gone") ? Map.of() : Map.of(1, row)));
    }

    @Test
    void theOldValueAnswersNoLaterErrorEither() {
        managers.cache();
        Rows rows = Contexts.bean(managers.latest(), Rows.class);
        rows.unlessGone(1, () -> "old");
        clock.advance(Duration.ofMinutes(10));

        assertThat(rows.unlessGone(1, () -> "gone")).isEqualTo("gone");

        assertThatThrownBy(() -> rows.unlessGone(1, () -> {
                    throw new IllegalStateException("The database is down");
                }))
                .hasMessage("The database is down");
    }

    private void assertRefreshEndsOldValue(RefreshMode mode, BiConsumer<Rows, String> call) {
        NearCache elsewhere = managers.cache();
        NearCache here = managers.cache(settings -> settings.refreshMode(mode));
        Rows rows = Contexts.bean(managers.latest(), Rows.class);
        call.accept(rows, "old");
        eventually(() -> assertThat(elsewhere.get(1)).isNotNull());
        managers.settle();
        clock.advance(DUE);

        call.accept(rows, "gone");

        eventually(() -> assertThat(here.get(1)).isNull());
        eventually(() -> assertThat(elsewhere.get(1)).isNull());
    }

    @CachePolicy(timeToLive = "#result.toString().contains('gone') ? 0 : 600", refreshAfter = "4m", staleIfError = "1h")
    static class Rows extends Kind.Methods {

        @Cacheable(cacheNames = "rows", key = "#key", unless = "#result == 'gone'")
        public String unlessGone(Object key, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#key", unless = "#result == 'gone'")
        public CompletableFuture<String> futureUnlessGone(Object key, String row) {
            return CompletableFuture.completedFuture(row);
        }

        @Cacheable(cacheNames = "rows", key = "#key", unless = "#result == 'gone'")
        public Mono<String> monoUnlessGone(Object key, String row) {
            return Mono.just(row);
        }

        @CacheableEach(cacheNames = "rows", key = "#keys")
        public Map<Integer, String> each(List<Integer> keys, Map<Integer, String> found) {
            return found;
        }
    }
}
