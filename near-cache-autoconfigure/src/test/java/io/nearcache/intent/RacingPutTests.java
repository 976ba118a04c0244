package io.nearcache.intent;

import static io.nearcache.intent.Prices.NOTHING;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.testing.Background;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RacingPutTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final String database = Shop.newDatabase();
    private final Shop a = new Shop(managers.manager(sharedMember()), database);
    private final Shop b = new Shop(managers.manager(sharedMember()), database);
    private final Gate gate = new Gate();

    @ParameterizedTest
    @CsvSource({
        "false, false, false",
        "false, true, false",
        "true, false, false",
        "true, true, false",
        "false, true, true",
        "true, true, true"
    })
    void theOlderOfTwoNeverStays(boolean keyFromResult, boolean warm, boolean oneInstance) {
        if (warm) {
            b.cents(1);
        }
        CompletableFuture<?> first = inBackground(() -> put(a, keyFromResult, 1, () -> gate.pass(0)));
        gate.awaitArrival();

        put(oneInstance ? a : b, keyFromResult, 2, NOTHING);
        gate.open();
        resultOf(first);

        assertBothRead(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norDoesItIfItStallsAfterItsCommit(boolean keyFromResult) {
        a.afterDatabaseCommit = () -> gate.pass(0);
        CompletableFuture<?> first = inBackground(() -> {
            a.inTransaction(() -> put(a, keyFromResult, 1, NOTHING));
            return true;
        });
        gate.awaitArrival();

        b.inTransaction(() -> put(b, keyFromResult, 2, NOTHING));
        gate.open();
        resultOf(first);

        assertBothRead(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norAfterAnEvictOrAPutByHand(boolean evicts) {
        CompletableFuture<?> first = inBackground(() -> a.prices.put(1, 1, () -> gate.pass(0)));
        gate.awaitArrival();

        b.prices.update(1, 2);
        if (evicts) {
            b.cache().evict(1);
        } else {
            b.cache().put(1, new Prices.Price(1, 2));
        }
        gate.open();
        resultOf(first);

        assertBothRead(2);
    }

    @Test
    void norIfItsResultComesOnAnEventLoop() {
        CompletableFuture<Prices.Price> change = new CompletableFuture<>();
        var unused = a.prices.putLater(1, change);
        a.prices.update(1, 1);

        b.prices.put(1, 2, NOTHING);
        onEventLoop(() -> change.complete(new Prices.Price(1, 1)));

        assertBothRead(2);
    }

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false", "true, true"})
    void anUndisturbedOneIsStored(boolean keyFromResult, boolean inTransaction) {
        for (int cents = 1; cents <= 3; cents++) {
            int wanted = cents;
            Runnable put = () -> put(a, keyFromResult, wanted, NOTHING);
            (inTransaction ? (Runnable) () -> a.inTransaction(put) : put).run();

            assertBothRead(wanted);
        }
        assertThat(a.prices.loads() + b.prices.loads()).isZero();
    }

    @Test
    void aRunningOneCausesNoMissAndAReaderDoesNotKeepItOut() {
        b.cents(2);
        List<CompletableFuture<Prices.Price>> puts = new ArrayList<>();
        CountDownLatch running = new CountDownLatch(2);
        for (int id : List.of(1, 2)) {
            puts.add(inBackground(() -> a.prices.put(id, 5, () -> {
                running.countDown();
                gate.pass(0);
            })));
        }
        eventually(() -> assertThat(running.getCount()).isZero());
        eventually(() -> assertThat(b.manager.getStatus().openIntents()).isEqualTo(2));

        assertThat(b.cache().hasNearCopy(2)).isTrue();
        assertThat(a.cents(2)).isZero();
        b.cache().get(1, () -> new Prices.Price(1, 0));
        gate.open();
        puts.forEach(Background::resultOf);
        managers.settle();

        assertThat(List.of(b.cents(1), b.cents(2))).containsOnly(5);
        assertThat(a.prices.loads() + b.prices.loads()).isOne();
    }

    @Test
    void oneThatThrowsLeavesNoEntryLeaseOrIntent() {
        b.cents(2);

        for (int id : List.of(1, 2)) {
            assertThatThrownBy(() -> a.prices.put(id, 0, () -> {
                        throw new IllegalStateException();
                    }))
                    .isInstanceOf(IllegalStateException.class);
        }

        eventually(() ->
                assertThat(sharedMember().getMap(a.cache().getMapName()).size()).isZero());
        eventually(() -> assertThat(b.manager.getStatus().openIntents()).isZero());
        eventually(() -> assertThat(b.cache().get(2)).isNull());
    }

    private static Prices.Price put(Shop shop, boolean keyFromResult, int cents, Runnable then) {
        return keyFromResult ? shop.prices.putByResult(1, cents, then) : shop.prices.put(1, cents, then);
    }

    private void assertBothRead(int cents) {
        managers.settle();
        assertThat(List.of(a.cents(1), b.cents(1))).containsOnly(cents);
    }
}
