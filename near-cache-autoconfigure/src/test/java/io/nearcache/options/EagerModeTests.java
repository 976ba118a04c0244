package io.nearcache.options;

import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class EagerModeTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final NearCache lazy = managers.cache();

    @Test
    void whatIsLoadedPutOrChangedElsewhereArrivesUnasked() {
        NearCache eager = eager(settings -> {});
        lazy.get("loaded", () -> "one");
        lazy.put("put", "one");
        awaitNear(eager, "loaded", "put");

        lazy.put("put", "two");

        eventually(
                () -> assertThat(eager.getStatistics().invalidationsReceived()).isEqualTo(2));
        awaitNear(eager, "put");
        assertThat(eager.get("put", String.class)).isEqualTo("two");
        assertThat(lazy.hasNearCopy("put")).isFalse();
    }

    @Test
    void aKeyOfAClassThatThisInstanceHasNotSeenArrivesAndIsInvalidated() {
        record Sku(String code) {}
        NearCache eager = eager(settings -> {});
        lazy.get(new Sku("a"), () -> "one");
        eventually(() -> assertThat(eager.getStatistics().size()).isOne());
        assertThat(eager.hasNearCopy(new Sku("a"))).isTrue();

        lazy.evict(new Sku("a"));

        eventually(() -> assertThat(eager.get(new Sku("a"))).isNull());
    }

    @Test
    void olderEntriesArriveOnlyIfIncluded() {
        lazy.get("old", () -> "value");
        NearCache plain = eager(settings -> {});
        NearCache including = eager(settings -> settings.eagerIncludeExisting(true));
        lazy.get("new", () -> "value");

        awaitNear(including, "old", "new");
        awaitNear(plain, "new");
        assertThat(plain.hasNearCopy("old")).isFalse();
    }

    @Test
    void whatWasLoadedWhileTheInstanceWasAwayArrivesWhenItIsBack() {
        lazy.get("old", () -> "value");
        NearCache eager = eager(settings -> {});
        managers.latest().stop();
        lazy.get("missed", () -> "value");

        managers.latest().start();

        awaitNear(eager, "missed");
        assertThat(eager.hasNearCopy("old")).isFalse();
    }

    @Test
    void aPatternOrPredicateLimitsWhatIsFetchedButNotWhatIsRead() {
        NearCache byPattern = eager(settings -> settings.eagerKeyPattern("*2"));
        NearCache byPredicate = eager(settings -> settings.eagerKeyFilter(key -> (Long) key > 10));
        for (Object key : List.of("not a number", 1L, 12L)) {
            lazy.get(key, () -> "value");
        }

        for (NearCache cache : List.of(byPattern, byPredicate)) {
            awaitNear(cache, 12L);
            lazy.get(22L, () -> "value");
            awaitNear(cache, 22L);
            assertThat(cache.hasNearCopy(1L)).isFalse();
            assertThat(cache.hasNearCopy("not a number")).isFalse();
            cache.get(1L);
            assertThat(cache.hasNearCopy(1L)).isTrue();
        }
    }

    private NearCache eager(Consumer<NearCacheSettings.Builder> more) {
        NearCache cache = managers.cache(more.andThen(settings -> settings.mode(Mode.EAGER)));
        clock.advance(Duration.ofSeconds(1));
        return cache;
    }

    private static void awaitNear(NearCache cache, Object... keys) {
        eventually(() -> assertThat(keys).allMatch(cache::hasNearCopy));
    }
}
