package io.nearcache.intent;

import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.testing.Managers;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;

/** A result that is built from another cached result, and a method that evicts both. */
class NestedCacheTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final String database = Shop.newDatabase();
    private final Shop a = shop();
    private final Shop b = shop();

    @ParameterizedTest
    @ValueSource(strings = {"plain", "sync", "future", "bulk", "by hand"})
    void aResultIsNotStoredWhileOneThatItReadIsBeingEvicted(String way) {
        Totals totals = b.bean(Totals.class);
        IntSupplier inner = () -> b.cents(1);
        IntSupplier outer = () -> switch (way) {
            case "plain" -> totals.plain(1, inner);
            case "sync" -> totals.sync(1, inner);
            case "future" -> totals.future(1, inner).join();
            case "bulk" ->
                b.manager
                        .getCache("totals")
                        .getAll(List.of(1), keys -> Map.of(1, inner.getAsInt()))
                        .get(1);
            default -> b.manager.getCache("totals").get(1, inner::getAsInt);
        };

        // The outer key has gone, and the inner one is still to go.
        a.prices.evict(1, 0, () -> {
            managers.settle();
            b.cents(1);
            a.prices.update(1, 5);
            a.manager.getCache("totals").evict(1);
            managers.settle();
            assertThat(outer.getAsInt()).isZero();
        });
        managers.settle();

        assertThat(outer.getAsInt()).isEqualTo(5);
        managers.settle();
        assertThat(a.manager.getCache("totals").get(1, Integer.class)).isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void noRacingLoadKeepsTheOldValue(boolean inTransaction) {
        IntSupplier total = () -> b.bean(Totals.class).plain(1, () -> b.cents(1));
        AtomicBoolean going = new AtomicBoolean(true);
        var reader = inBackground(() -> {
            while (going.get()) {
                assertThat(total.getAsInt()).isNotNegative();
                LockSupport.parkNanos(20_000);
            }
            return true;
        });
        try {
            for (int round = 1; round <= 100; round++) {
                int cents = round;
                Runnable write = () -> a.bean(Totals.class).evictBoth(1, () -> a.prices.update(1, cents));
                (inTransaction ? (Runnable) () -> a.inTransaction(write) : write).run();
                managers.settle();
                assertThat(total.getAsInt()).isEqualTo(cents);
            }
        } finally {
            going.set(false);
            resultOf(reader);
        }
    }

    private Shop shop() {
        Shop shop = new Shop(managers.manager(sharedMember()), database, context -> context.register(Totals.class));
        shop.cache();
        return shop;
    }

    @CacheConfig(cacheNames = "totals")
    static class Totals {

        @Cacheable(key = "#id")
        public int plain(int id, IntSupplier inner) {
            return inner.getAsInt();
        }

        @Cacheable(key = "#id", sync = true)
        public int sync(int id, IntSupplier inner) {
            return inner.getAsInt();
        }

        @Cacheable(key = "#id")
        public CompletableFuture<Integer> future(int id, IntSupplier inner) {
            return CompletableFuture.completedFuture(inner.getAsInt());
        }

        @Caching(
                evict = {@CacheEvict(cacheNames = "totals", key = "#id"), @CacheEvict(cacheNames = "rows", key = "#id")
                })
        public void evictBoth(int id, Runnable change) {
            change.run();
        }
    }
}
