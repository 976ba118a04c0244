package io.nearcache.intent;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.intent.Prices.Price;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Managers;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A method that fails may have made its change. */
@ParameterizedClass
@EnumSource
class FailedWriteTests {

    @Parameter
    Consistency consistency;

    @RegisterExtension
    final Managers managers = new Managers();

    private final String database = Shop.newDatabase();
    private final AtomicInteger cents = new AtomicInteger();
    private Shop here;
    private Shop there;
    private Writes writes;

    @BeforeEach
    void start() {
        there = new Shop(manager(), database);
        here = new Shop(manager(), database, context -> context.register(Writes.class, Transactions.class));
        writes = here.bean(Writes.class);
    }

    @Test
    void anEvictOrAPutThatThrowsEvicts() {
        assertEvicts(prices -> prices.evict(1, cents.incrementAndGet(), FailedWriteTests::fail));
        assertEvicts(prices -> prices.clear(1, cents.incrementAndGet(), FailedWriteTests::fail));
        assertEvicts(prices -> prices.put(1, cents.incrementAndGet(), FailedWriteTests::fail));
        assertEvicts(prices -> prices.putByResult(1, cents.incrementAndGet(), FailedWriteTests::fail));
        assertEvicts(prices -> writes.evictEach(List.of(1), this::changeAndFail));
    }

    @Test
    void soDoesOneOfTags() {
        ToIntFunction<Shop> read = shop -> shop.prices.findTagged(1).cents();

        assertEvicts(read, prices -> prices.evictTag(1, cents.incrementAndGet(), FailedWriteTests::fail));
        assertEvicts(read, prices -> writes.evictTagOfResult(this::changeAndFail));
    }

    @Test
    void soDoesAFutureOrAPublisherThatFails() {
        Mono<Integer> change = Mono.fromRunnable(this::changeAndFail);

        assertEvicts(prices -> prices.evictMono(1, change).block());
        assertEvicts(prices -> onEventLoop(() -> prices.evictMono(1, change)).block());
        assertEvicts(
                prices -> prices.evictFlux(1, Flux.just(1).concatWith(change)).blockLast());
        assertEvicts(prices -> prices.putLater(1, CompletableFuture.<Price>supplyAsync(() -> {
                    changeAndFail();
                    return null;
                }))
                .join());
    }

    @Test
    void soDoesACheckedExceptionThatCommits() {
        assertEvicts(prices -> {
            try {
                writes.commitAndThrow(1, () -> prices.update(1, cents.incrementAndGet()));
            } catch (IOException e) {
                throw new IllegalStateException(e);
            }
        });
    }

    @Test
    void otherKeysStayAndSoDoesOneWhoseConditionFails() {
        here.cents(1);
        here.cents(2);

        assertThatThrownBy(() -> writes.evictIfEven(1, FailedWriteTests::fail)).hasMessage("after the change");
        assertThatThrownBy(() -> writes.evictIfEven(4, FailedWriteTests::fail)).hasMessage("after the change");

        assertThat(here.cache().get(1)).isNotNull();
        assertThat(here.cache().get(2)).isNotNull();
    }

    @Test
    void aParameterWhoseNameBeginsLikeTheResultIsKnownAhead() {
        here.cents(1);
        here.cents(2);

        assertThatThrownBy(() -> writes.evictByResultId(1, FailedWriteTests::fail))
                .hasMessage("after the change");

        assertThat(here.cache().get(1)).isNull();
        assertThat(here.cache().get(2)).isNotNull();
    }

    private static void fail() {
        throw new IllegalStateException("after the change");
    }

    private void changeAndFail() {
        here.prices.update(1, cents.incrementAndGet());
        fail();
    }

    private void assertEvicts(Consumer<Prices> write) {
        assertEvicts(shop -> shop.cents(1), write);
    }

    private void assertEvicts(ToIntFunction<Shop> read, Consumer<Prices> write) {
        managers.settle();
        int old = read.applyAsInt(here);
        assertThat(read.applyAsInt(there)).isEqualTo(old);

        assertThatThrownBy(() -> write.accept(here.prices)).hasMessageContaining("after the change");

        assertThat(read.applyAsInt(here)).isEqualTo(old + 1);
        eventually(() -> assertThat(read.applyAsInt(there)).isEqualTo(old + 1));
    }

    private DefaultNearCacheManager manager() {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.configureDefaults(settings -> settings.consistency(consistency));
        return manager;
    }

    @EnableTransactionManagement
    static class Transactions {}

    static class Writes {

        @Transactional
        @CacheEvict(cacheNames = "rows", key = "#id")
        public void commitAndThrow(int id, Runnable change) throws IOException {
            change.run();
            throw new IOException("after the change");
        }

        @CacheEvictEach(cacheNames = "rows", key = "#ids")
        public void evictEach(List<Integer> ids, Runnable change) {
            change.run();
        }

        @CacheEvictTags("'price:' + #result")
        public int evictTagOfResult(Runnable change) {
            change.run();
            return 1;
        }

        @CacheEvict(cacheNames = "rows", key = "#id", condition = "#id % 2 == 0")
        public void evictIfEven(int id, Runnable change) {
            change.run();
        }

        @CacheEvict(cacheNames = "rows", key = "'#result'.isEmpty() ? 0 : #resultId")
        public void evictByResultId(int resultId, Runnable change) {
            change.run();
        }
    }
}
