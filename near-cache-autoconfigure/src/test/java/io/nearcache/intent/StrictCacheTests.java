package io.nearcache.intent;

import static io.nearcache.intent.Prices.NOTHING;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.StrictWriteException;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.LoggingCacheErrorHandler;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.annotation.Order;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

class StrictCacheTests {

    private static final Duration MAX_STALENESS = Duration.ofSeconds(5);

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @Order(2)
    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final String database = Shop.newDatabase();
    private final Shop near = shop(sharedMember(), context -> {});
    private final Shop far = shop(client.instance(), context -> {});

    @AfterEach
    void reconnect() {
        client.link().restore();
    }

    @Test
    void noReadAfterAWriteIsOldOnAnInstanceThatIsFurtherAway() {
        List<IntConsumer> writes = List.of(
                cents -> near.prices.evict(1, cents, NOTHING),
                cents -> near.prices.clear(1, cents, NOTHING),
                cents -> near.prices.put(1, cents, NOTHING),
                cents -> near.prices.putByResult(1, cents, NOTHING),
                cents -> near.inTransaction(() -> near.prices.put(1, cents, NOTHING)),
                cents -> near.prices
                        .evictMono(1, Mono.fromRunnable(() -> near.prices.update(1, cents)))
                        .block(),
                cents -> Mono.defer(
                                () -> near.prices.evictMono(1, Mono.fromRunnable(() -> near.prices.update(1, cents))))
                        .subscribeOn(Schedulers.parallel())
                        .block(),
                cents -> resultOf(onEventLoop(() -> near.prices.putLater(1, changed(cents)))),
                byHand(cents -> near.cache().evict(1)),
                byHand(cents -> near.cache().evictIfPresent(1)),
                byHand(cents -> near.cache().evictMatching("1*")),
                byHand(cents -> near.cache().put(1, new Prices.Price(1, cents))));
        for (int cents = 1; cents <= writes.size(); cents++) {
            holdNear(() -> far.cents(1), "rows");

            writes.get(cents - 1).accept(cents);

            assertThat(far.cents(1)).isEqualTo(cents);
        }
    }

    @Test
    void norAfterAnEvictOfATag() {
        holdNear(() -> far.prices.findTagged(1), "tagged");

        near.prices.evictTag(1, 1, NOTHING);

        assertThat(far.prices.findTagged(1).cents()).isOne();
    }

    @Test
    void whileAWriteIsOpenItsKeyIsNeitherServedNorStored() {
        far.cents(1);
        far.cents(2);

        near.prices.put(1, 1, () -> {
            for (Shop shop : List.of(near, far)) {
                assertThat(shop.cents(1)).isOne();
                assertThat(shop.cache().get(1)).isNull();
                assertThat(shop.cache().get(2)).isNotNull();
            }
        });
    }

    @Test
    void aFrozenInstanceHoldsUpOneWriteUntilItHasStoppedServing() {
        holdNear(() -> far.cents(1), "rows");
        client.link().freeze();

        CompletableFuture<?> first = inBackground(() -> near.prices.put(1, 1, NOTHING));

        eventually(() -> assertThat(near.manager.getStatus().openIntents()).isOne());
        assertThat(far.cache().hasNearCopy(1)).isTrue();
        assertThat(near.prices.inDatabase(1)).isZero();
        eventually(() -> {
            clock.advance(MAX_STALENESS.dividedBy(2));
            assertThat(first).isCompleted();
        });
        assertThat(far.cache().hasNearCopy(1)).isFalse();
        // The clock stands still, so a write that waited for it would hang.
        resultOf(inBackground(() -> near.prices.put(1, 2, NOTHING)));
    }

    @Test
    void anInstanceThatStopsCleanlyHoldsNobodyUp() {
        far.cents(1);

        far.manager.stop();

        resultOf(inBackground(() -> near.prices.put(1, 1, NOTHING)));
        assertThat(far.cents(1)).isOne();
    }

    @Test
    void anInstanceThatStartsLaterWaitsForThoseThatItHasNeverHeard() {
        holdNear(() -> far.cents(1), "rows");

        shop(sharedMember(), context -> {}).prices.evict(1, 1, NOTHING);

        assertThat(far.cents(1)).isOne();
    }

    @Test
    void withTheClusterAwayAWriteFailsBeforeItsChangeAndAReadKeepsNothing() {
        cutOff(far);

        assertThatThrownBy(() -> far.prices.put(1, 1, NOTHING))
                .isInstanceOf(StrictWriteException.class)
                .hasMessageContaining("does not answer");
        assertThatThrownBy(() -> far.inTransaction(() -> far.prices.evict(1, 1, NOTHING)))
                .isInstanceOf(StrictWriteException.class);
        assertThatThrownBy(() -> far.cache().evict(1)).isInstanceOf(StrictWriteException.class);

        assertThat(List.of(far.cents(1), far.cents(1))).containsOnly(0);
        assertThat(far.prices.loads()).isEqualTo(2);
    }

    @Test
    void anErrorHandlerMayLetTheChangeGoAheadAndItsEvictIsDeliveredLater() {
        Shop lenient = shop(
                client.instance(),
                context -> context.registerBean(CachingConfigurer.class, () -> new CachingConfigurer() {
                    @Override
                    public CacheErrorHandler errorHandler() {
                        return new LoggingCacheErrorHandler();
                    }
                }));
        List.of(1, 2).forEach(near::cents);
        cutOff(lenient);

        lenient.prices.evict(1, 1, NOTHING);
        lenient.inTransaction(() -> lenient.prices.put(2, 1, NOTHING));
        client.link().restore();

        eventually(() -> assertThat(List.of(near.cents(1), near.cents(2))).containsOnly(1));
    }

    @Test
    void aCommitThatHasHappenedNeverFailsAndIsNotServedAround() {
        near.cents(1);
        far.afterDatabaseCommit = () -> cutOff(far);

        far.inTransaction(() -> far.prices.evict(1, 1, NOTHING));

        assertThat(near.cents(1)).isOne();
    }

    @Test
    void aBlockingWriteOnAnEventLoopIsRefusedWithTheWayOut() {
        assertThatThrownBy(() -> onEventLoop(() -> near.prices.put(1, 1, NOTHING)))
                .isInstanceOf(StrictWriteException.class)
                .hasMessageContaining("boundedElastic");

        assertThat(near.prices.inDatabase(1)).isZero();
    }

    @Test
    void aRetriedPublisherLeavesNoIntentOpen() {
        var attempts = new AtomicInteger();
        Mono<Integer> change = Mono.fromSupplier(attempts::incrementAndGet)
                .flatMap(attempt ->
                        attempt < 3 ? Mono.error(new IllegalStateException("Deadlock")) : Mono.just(attempt));

        assertThat(onEventLoop(() -> near.prices.evictMono(1, change)).retry(2).block())
                .isEqualTo(3);

        eventually(() -> assertThat(List.of(near, far))
                .allMatch(shop -> shop.manager.getStatus().openIntents() == 0));
    }

    private Shop shop(HazelcastInstance hazelcast, Consumer<AnnotationConfigApplicationContext> more) {
        managers.configure(settings -> settings.maxStaleness(MAX_STALENESS));
        managers.manager(hazelcast).configureDefaults(settings -> settings.consistency(Consistency.STRICT));
        Shop shop = new Shop(managers.latest(), database, more);
        shop.cache();
        return shop;
    }

    /** Gives the far instance a near copy, and then puts it 30 ms from the cluster. */
    private void holdNear(Runnable read, String cache) {
        client.link().restore();
        managers.settle();
        eventually(() -> {
            read.run();
            assertThat(far.manager.getCache(cache).hasNearCopy(1)).isTrue();
        });
        client.link().slow(Duration.ofMillis(15));
    }

    private void cutOff(Shop shop) {
        client.link().cut();
        eventually(() -> assertThat(shop.manager.getStatus().outageCause()).isNotNull());
    }

    private IntConsumer byHand(IntConsumer write) {
        return cents -> {
            near.prices.update(1, cents);
            write.accept(cents);
        };
    }

    private CompletableFuture<Prices.Price> changed(int cents) {
        return Mono.fromSupplier(() -> new Prices.Price(1, cents))
                .doOnNext(price -> near.prices.update(1, cents))
                .delaySubscription(Duration.ofMillis(1))
                .toFuture();
    }
}
