package io.nearcache.builds;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.Wrapped;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** Methods that share a cache and a key, as do a method and its next build under one version. */
class SharedKeyTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final AtomicInteger loads = new AtomicInteger();

    @ParameterizedTest
    @MethodSource("kindsAndWrappers")
    void aValueOfAnotherTypeIsAMiss(Kind kind, boolean wrapped) {
        Kind.Methods strings = start(Kind.Methods.class, wrapped);
        NearCache cache = managers.latest().getCache("rows");
        cache.get(1, () -> 7);
        cache.get(2, () -> List.of(7));
        cache.put(3, new ArrayList<>(List.of(7)));

        for (int key = 1; key <= 3; key++) {
            assertThat(kind.call(strings, key, () -> "text")).isEqualTo("text");
            managers.settle();
            assertThat(kind.call(strings, key, () -> "again")).isEqualTo("text");
        }
    }

    @Test
    void typeArgumentsCount() {
        Methods methods = start(Methods.class, false);
        for (int round = 0; round < 2; round++) {
            assertThat(methods.names(1)).containsExactly("a");
            assertThat(methods.names(1)).containsExactly("a");
            assertThat(methods.numbers(1)).containsExactly(7L);
            assertThat(methods.optional(1)).contains(List.of("b"));
            assertThat(methods.each(List.of(1))).containsEntry(1, Optional.of(List.of(8L)));
            assertThat(methods.inherited(1, () -> 9)).isEqualTo(9);
        }
        assertThat(managers.latest().getCache("rows").getStatistics().nearHits())
                .isEqualTo(2);
    }

    @Test
    void aMethodThatBreaksItsOwnTypeIsStillCached() {
        Methods methods = start(Methods.class, false);

        assertThat(List.<Object>of(methods.unchecked(1, loads), methods.unchecked(1, loads)))
                .containsOnly(List.of(1));
        managers.latest().getCache("rows").put(1, "no list");
        assertThat((Object) methods.unchecked(1, loads)).isEqualTo(List.of(2));
    }

    @Test
    void aNullDoesNotFitAPrimitive() {
        Methods methods = start(Methods.class, false);
        managers.latest().getCache("rows").put(1, null);

        assertThat(methods.plain(1, loads)).isOne();
    }

    @Test
    void aTransactionsOwnValueHasToFitToo() {
        Methods methods = start(Methods.class, false);
        var transactions = new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:"));

        new TransactionTemplate(transactions).executeWithoutResult(status -> {
            assertThat(methods.names(1)).containsExactly("a");
            assertThat(methods.numbers(1)).containsExactly(7L);
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void eachMethodsTagHoldsAndTheyDoNotTakeTurns(boolean wrapped) {
        Methods methods = start(Methods.class, wrapped);
        methods.red(1, loads);
        managers.settle();
        methods.blue(1, loads);
        managers.settle();
        int settled = methods.red(1, loads);
        managers.settle();
        assertThat(List.of(methods.blue(1, loads), methods.red(1, loads), methods.plain(1, loads)))
                .containsOnly(settled);

        managers.latest().evictTag("blue");
        assertThat(methods.blue(1, loads)).isEqualTo(settled + 1);
        managers.settle();
        managers.latest().evictTag("red");
        assertThat(methods.red(1, loads)).isEqualTo(settled + 2);
    }

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false"})
    void aShorterLifetimeHoldsForTheResultOfAnyOther(boolean wrapped, boolean elsewhere) {
        Methods first = start(Methods.class, wrapped);
        Methods second = elsewhere ? start(Methods.class, wrapped) : first;
        first.forADay(1, loads);
        first.plain(2, loads);
        managers.latest().getCache("rows").put(3, 3);

        clock.advance(Duration.ofSeconds(59));
        assertThat(List.of(1, 2, 3)).map(key -> second.forAMinute(key, loads)).containsExactly(1, 2, 3);
        assertThat(List.of(1, 2, 3)).map(key -> second.forAMinute(key, loads)).containsExactly(1, 2, 3);
        clock.advance(Duration.ofSeconds(1));
        loads.set(10);
        assertThat(List.of(1, 2, 3)).map(key -> second.forAMinute(key, loads)).containsExactly(11, 12, 13);
    }

    @Test
    void theCachesLifetimeHoldsForAMethodWithNoneOfItsOwn() {
        Methods methods = start(Methods.class, false);
        methods.forADay(1, loads);

        clock.advance(Duration.ofMinutes(59));
        assertThat(methods.plain(1, loads)).isOne();
        clock.advance(Duration.ofMinutes(1));
        assertThat(methods.forADay(1, loads)).isOne();
        assertThat(methods.plain(1, loads)).isEqualTo(2);
    }

    @Test
    void aWaiterTakesOnlyAResultThatFits() {
        Methods methods = start(Methods.class, false);
        Gate gate = new Gate();
        CompletableFuture<Object> leader =
                inBackground(() -> managers.latest().getCache("rows").get(1, () -> gate.pass("text")));
        gate.awaitArrival();
        AtomicReference<Thread> thread = new AtomicReference<>();
        CompletableFuture<Integer> waiter = inBackground(() -> {
            thread.set(Thread.currentThread());
            return methods.sync(1);
        });
        eventually(() -> assertThat(thread.get())
                .isNotNull()
                .extracting(Thread::getState)
                .isEqualTo(Thread.State.TIMED_WAITING));

        gate.open();

        assertThat(resultOf(leader)).isEqualTo("text");
        assertThat(resultOf(waiter)).isEqualTo(7);
    }

    static Stream<Arguments> kindsAndWrappers() {
        return Stream.of(Kind.values()).flatMap(kind -> Stream.of(Arguments.of(kind, false), Arguments.of(kind, true)));
    }

    private <T> T start(Class<T> type, boolean wrapped) {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        return Contexts.of(manager, beans -> {
                    beans.register(type);
                    beans.registerBean(
                            "used",
                            CacheManager.class,
                            () -> wrapped ? Wrapped.of(manager) : manager,
                            bean -> bean.setPrimary(true));
                })
                .getBean(type);
    }

    static class Base<T> {

        @Cacheable(cacheNames = "rows", key = "#p0")
        public T inherited(int id, Supplier<T> body) {
            return body.get();
        }
    }

    @CacheConfig(cacheNames = "rows")
    static class Methods extends Base<Integer> {

        @Cacheable
        public List<String> names(int id) {
            return List.of("a");
        }

        @Cacheable
        public List<Long> numbers(int id) {
            return List.of(7L);
        }

        @Cacheable
        public Optional<List<String>> optional(int id) {
            return Optional.of(List.of("b"));
        }

        @CacheableEach
        public Map<Integer, Optional<List<Long>>> each(List<Integer> ids) {
            return Map.of(1, Optional.of(List.of(8L)));
        }

        @Cacheable(key = "#p0")
        @SuppressWarnings("unchecked")
        public List<Long> unchecked(int id, AtomicInteger loads) {
            return (List<Long>) (List<?>) List.of(loads.incrementAndGet());
        }

        @Cacheable(sync = true)
        public Integer sync(int id) {
            return 7;
        }

        @Cacheable(key = "#p0")
        public int plain(int id, AtomicInteger loads) {
            return loads.incrementAndGet();
        }

        @Cacheable(key = "#p0")
        @CachePolicy(tags = "'red'")
        public int red(int id, AtomicInteger loads) {
            return loads.incrementAndGet();
        }

        @Cacheable(key = "#p0")
        @CachePolicy(tags = "'blue'")
        public int blue(int id, AtomicInteger loads) {
            return loads.incrementAndGet();
        }

        @Cacheable(key = "#p0")
        @CachePolicy(timeToLive = "1d")
        public int forADay(int id, AtomicInteger loads) {
            return loads.incrementAndGet();
        }

        @Cacheable(key = "#p0")
        @CachePolicy(timeToLive = "1m")
        public int forAMinute(int id, AtomicInteger loads) {
            return loads.incrementAndGet();
        }
    }
}
