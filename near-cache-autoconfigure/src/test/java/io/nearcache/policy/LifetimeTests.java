package io.nearcache.policy;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

class LifetimeTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();

    @ParameterizedTest
    @EnumSource
    void anEntrysLifetimeHoldsOnEveryInstance(Kind kind) {
        Kind.Methods a = bean(TenMinutes.class, settings -> {});
        Kind.Methods b = bean(Kind.Methods.class, settings -> {});
        kind.call(a, 1, () -> "first");

        clock.advance(Duration.ofMinutes(9));
        assertThat(kind.call(b, 1, () -> "second")).isEqualTo("first");
        clock.advance(Duration.ofMinutes(1));

        assertThat(kind.call(b, 1, () -> "second")).isEqualTo("second");
        assertThat(kind.call(a, 1, () -> "third")).isEqualTo("second");
    }

    @Test
    void itWinsOverAShorterOneOfTheCache() {
        Kind.Methods a = bean(TenMinutes.class, settings -> settings.timeToLive(Duration.ofMinutes(1)));
        NearCache b = managers.cache(settings -> settings.timeToLive(Duration.ofMinutes(1)));
        a.plain(1, () -> "own");
        b.put(2, "by hand", Duration.ofMinutes(10));
        b.put(3, "default");

        clock.advance(Duration.ofMinutes(9));

        assertThat(List.of(1, 2, 3)).map(key -> b.get(key, String.class)).containsExactly("own", "by hand", null);
    }

    @Test
    void neverOverridesEachTimeOfTheCache() {
        Kind.Methods methods = bean(Lasting.class, settings -> settings.timeToLive(Duration.ofMinutes(10))
                .refreshAfter(Duration.ofMinutes(1))
                .staleIfError(Duration.ofDays(1)));
        Kind.Methods neverStale = Contexts.bean(managers.latest(), NeverStale.class);
        Tokens tokens = Contexts.bean(managers.latest(), Tokens.class);
        NearCache cache = managers.latest().getCache("rows");
        methods.plain(1, () -> "first");
        neverStale.plain(2, () -> "first");
        tokens.load("computed", new Token("never"));

        clock.advance(Duration.ofHours(12));

        assertThat(methods.plain(1, () -> "second")).isEqualTo("first");
        assertThat(cache.get("computed")).isNotNull();
        assertThatIllegalStateException()
                .isThrownBy(() -> neverStale.plain(2, () -> {
                    throw new IllegalStateException("The database is down");
                }));
    }

    @Test
    void itMayComeFromTheResultInAnyOfItsForms() {
        Tokens tokens = bean(Tokens.class, settings -> {});
        NearCache cache = managers.latest().getCache("rows");
        List<Object> lifetimes =
                List.of(Duration.ofMinutes(5), 300, 300.0, Instant.now().plusSeconds(300));
        lifetimes.forEach(lifetime -> tokens.load(lifetime, new Token(lifetime)));
        tokens.put("put", new Token(300));

        clock.advance(Duration.ofMinutes(3));
        assertThat(lifetimes).allMatch(key -> cache.get(key) != null);
        assertThat(cache.get("put")).isNotNull();
        clock.advance(Duration.ofMinutes(2));

        assertThat(lifetimes).allMatch(key -> cache.get(key) == null);
        assertThat(cache.get("put")).isNull();
    }

    @Test
    void noLifetimeOrAFailedExpressionCachesNothingAndAPutStillEvicts() {
        Tokens tokens = bean(Tokens.class, settings -> {});
        NearCache cache = managers.latest().getCache("rows");
        for (Token token : Arrays.asList(
                new Token(0),
                new Token(Duration.ofSeconds(-1)),
                new Token(Instant.EPOCH),
                new Token(true),
                new Token(null),
                null)) {
            assertThat(tokens.load("read", token)).isSameAs(token);
            cache.put("written", "old");
            tokens.put("written", token);

            assertThat(cache.get("read")).isNull();
            assertThat(cache.get("written")).isNull();
        }
    }

    @Test
    void aNullHasItsOwnLifetime() {
        NearCache cache = managers.cache(settings -> settings.nullTimeToLive(Duration.ofSeconds(30)));
        NearCache never = managers.cache(settings -> settings.nullTimeToLive(Duration.ZERO));
        cache.get("null", () -> null);
        cache.get("value", () -> "value");
        never.get("never", () -> null);
        assertThat(cache.get("null")).isNotNull();
        assertThat(never.get("never")).isNull();

        clock.advance(Duration.ofSeconds(30));

        assertThat(cache.get("null")).isNull();
        assertThat(cache.get("value")).isNotNull();
    }

    @Test
    void jitterOnlyShortensAndSpreadsTheEnds() {
        NearCache cache = managers.cache(
                settings -> settings.timeToLive(Duration.ofSeconds(100)).timeToLiveJitter(0.2));
        List<Integer> keys = IntStream.range(0, 200).boxed().toList();
        cache.getAll(keys, missing -> missing.stream().collect(Collectors.toMap(key -> key, key -> "value")));
        LongSupplier live =
                () -> keys.stream().filter(key -> cache.get(key) != null).count();

        clock.advance(Duration.ofSeconds(79));
        assertThat(live.getAsLong()).isEqualTo(200);
        clock.advance(Duration.ofSeconds(11));
        assertThat(live.getAsLong()).isBetween(40L, 160L);
        clock.advance(Duration.ofSeconds(10));
        assertThat(live.getAsLong()).isZero();
    }

    @Test
    void aPutByHandWithOnlyALifetimeStaysInVersionOne() {
        managers.cache(settings -> settings.timeToLiveJitter(0.1)).put(1, "value", Duration.ofMinutes(10));

        IMap<byte[], byte[]> map =
                sharedMember().getMap(managers.latest().getCache("rows").getMapName());

        assertThat(map.values()).singleElement().satisfies(entry -> assertThat(entry)
                .startsWith('E', 1));
    }

    private <T> T bean(Class<T> type, Consumer<NearCacheSettings.Builder> settings) {
        managers.cache(settings);
        return Contexts.bean(managers.latest(), type);
    }

    record Token(Object expiresIn) {}

    @CachePolicy(timeToLive = "${lifetime:10m}")
    static class TenMinutes extends Kind.Methods {}

    @CachePolicy(timeToLive = "never", refreshAfter = "${refresh:NEVER}")
    static class Lasting extends Kind.Methods {}

    @CachePolicy(staleIfError = "never")
    static class NeverStale extends Kind.Methods {}

    @CacheConfig(cacheNames = "rows")
    @CachePolicy(timeToLive = "#result.expiresIn()")
    static class Tokens {

        @Cacheable(key = "#key")
        public Token load(Object key, Token token) {
            return token;
        }

        @CachePut(key = "#key")
        public Token put(Object key, Token token) {
            return token;
        }
    }
}
