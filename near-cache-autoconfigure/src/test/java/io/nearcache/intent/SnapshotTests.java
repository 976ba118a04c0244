package io.nearcache.intent;

import static io.nearcache.intent.Prices.NOTHING;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.transaction.TransactionDefinition.ISOLATION_READ_COMMITTED;
import static org.springframework.transaction.TransactionDefinition.ISOLATION_REPEATABLE_READ;

import io.nearcache.testing.Managers;
import java.time.Duration;
import java.util.List;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SnapshotTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final String database = Shop.newDatabase();
    private final Shop a = new Shop(managers.manager(sharedMember()), database);
    private final Shop b = new Shop(managers.manager(sharedMember()), database);

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false", "true, true"})
    void aResultFromASnapshotDoesNotOutliveAWriteSinceTheTransactionBegan(boolean readOnly, boolean sync) {
        List<IntConsumer> writes = List.of(
                cents -> b.prices.evict(1, cents, NOTHING),
                cents -> a.prices.evict(1, cents, NOTHING),
                cents -> b.prices.clear(1, cents, NOTHING),
                cents -> b.inTransaction(() -> b.prices.evict(1, cents, NOTHING)),
                cents -> {
                    b.prices.update(1, cents);
                    b.cache().evictIfPresent(1);
                });
        for (int i = 0; i < writes.size(); i++) {
            int old = i;
            inSnapshot(readOnly, () -> writes.get(old).accept(old + 1), () -> assertThat(
                            (sync ? a.prices.findOnce(1) : a.prices.find(1)).cents())
                    .isEqualTo(old));

            assertThat(List.of(a.cents(1), b.cents(1))).containsOnly(old + 1);
            a.cache().clear();
            managers.settle();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norDoesOneWhoseTagWasEvictedOrThatIsPut(boolean readOnly) {
        inSnapshot(readOnly, () -> b.prices.evictTag(1, 1, NOTHING), () -> assertThat(
                        a.prices.findTagged(1).cents())
                .isZero());
        assertThat(b.prices.findTagged(1).cents()).isOne();

        inSnapshot(readOnly, () -> b.prices.evict(1, 2, NOTHING), () -> assertThat(
                        a.prices.reload(1).cents())
                .isOne());
        assertThat(b.cents(1)).isEqualTo(2);
    }

    @Test
    void aWriteThatIsOpenCountsThoughItsInstanceHasConfirmedAnotherOfTheKey() {
        b.prices.evict(1, 0, () -> {
            b.cache().evict(1);
            managers.settle();
            inSnapshot(true, NOTHING, () -> a.cents(1));
            managers.settle();

            assertThat(a.cache().get(1)).isNull();
        });
    }

    @Test
    void aWriteThatIsLoggedAfterTheFillRemovesIt() {
        managers.configure(settings -> settings.invalidationBatchMaxDelay(Duration.ofDays(1)));
        Shop slow = new Shop(managers.manager(sharedMember()), database);
        inSnapshot(true, () -> slow.prices.evict(1, 1, NOTHING), () -> a.cents(1));
        a.manager.settle();
        assertThat(b.cents(1)).isZero();

        slow.manager.stop();

        eventually(() -> assertThat(List.of(a.cents(1), b.cents(1))).containsOnly(1));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anUndisturbedTransactionStoresItsResults(boolean readOnly) {
        inSnapshot(readOnly, () -> b.prices.evict(2, 1, NOTHING), () -> a.cents(1));

        managers.settle();
        assertThat(b.cents(1)).isZero();
        assertThat(b.prices.loads()).isZero();
    }

    @Test
    void atADeclaredReadCommittedAnEarlierWriteDoesNotCount() {
        a.inTransaction(ISOLATION_READ_COMMITTED, true, () -> {
            elsewhere(() -> b.prices.evict(1, 1, NOTHING));
            managers.settle();

            a.cents(1);
        });

        assertThat(b.cents(1)).isOne();
        assertThat(b.prices.loads()).isZero();
    }

    private void inSnapshot(boolean readOnly, Runnable write, Runnable read) {
        a.inTransaction(ISOLATION_REPEATABLE_READ, readOnly, () -> {
            a.prices.inDatabase(1);
            elsewhere(write);
            read.run();
        });
    }

    private static void elsewhere(Runnable work) {
        resultOf(inBackground(() -> {
            work.run();
            return true;
        }));
    }
}
