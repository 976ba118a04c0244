package io.nearcache.intent;

import static io.nearcache.intent.Prices.NOTHING;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.annotation.Order;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What the other instances do about a write that is slow, or whose instance is heard of no more. */
class IntentTests {

    private static final Duration LEASE_TIME = Duration.ofMinutes(2);

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @Order(2)
    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final String database = Shop.newDatabase();
    private final Shop writer = new Shop(managers.manager(client.instance()), database);
    private final Shop reader = new Shop(managers.manager(sharedMember()), database);
    private final Gate gate = new Gate();

    @AfterEach
    void release() {
        gate.open();
        client.link().restore();
    }

    @ParameterizedTest
    @ValueSource(strings = {"evict", "clear", "put", "tag", "commit"})
    void theOthersMakeTheEvictOfAWriterThatFallsSilent(String write) {
        IntSupplier cents =
                () -> write.equals("tag") ? reader.prices.findTagged(1).cents() : reader.cents(1);
        assertThat(cents.getAsInt()).isZero();
        managers.settle();

        writer.afterDatabaseCommit = () -> gate.pass(0);
        var unused = inBackground(() -> {
            Runnable stall = () -> gate.pass(0);
            switch (write) {
                case "evict" -> writer.prices.evict(1, 1, stall);
                case "clear" -> writer.prices.clear(1, 1, stall);
                case "put" -> writer.prices.put(1, 1, stall);
                case "tag" -> writer.prices.evictTag(1, 1, stall);
                default -> writer.inTransaction(() -> writer.prices.evict(1, 1, NOTHING));
            }
            return true;
        });
        gate.awaitArrival();
        client.link().freeze();
        eventually(() -> assertThat(reader.manager.getStatus().openIntents()).isOne());
        // A commit has said that its change is imminent, and a method only that it may come.
        assertThat(cents.getAsInt()).isEqualTo(write.equals("commit") ? 1 : 0);
        clock.advance(LEASE_TIME);

        eventually(() -> assertThat(cents.getAsInt()).isOne());
        eventually(() -> assertThat(reader.manager.getStatus().openIntents()).isZero());
        assertThat(reader.manager.getStatus().adoptedIntents()).isOne();
    }

    @Test
    void anInstanceThatStartsFinishesThemFirstAlsoInACacheThatItDoesNotUse() {
        writer.cents(1);
        reader.manager.close();
        var unused = inBackground(() -> {
            writer.prices.evict(1, 1, () -> gate.pass(0));
            return true;
        });
        gate.awaitArrival();
        client.link().freeze();

        managers.manager(sharedMember()).start();

        eventually(() -> assertThat(
                        sharedMember().getMap(writer.cache().getMapName()).size())
                .isZero());
        assertThat(managers.latest().namesInUse()).isEmpty();
    }

    @Test
    void aLongMethodRenewsItsIntent() {
        reader.cents(1);
        CompletableFuture<?> put = inBackground(() -> writer.prices.put(1, 1, () -> gate.pass(0)));
        gate.awaitArrival();
        Ringbuffer<Object> log = managers.log(sharedMember());

        for (int i = 0; i < 4; i++) {
            long tail = log.tailSequence();
            clock.advance(LEASE_TIME.dividedBy(2));
            eventually(() -> assertThat(log.tailSequence()).isGreaterThan(tail));
            managers.settle();
        }
        gate.open();
        resultOf(put);
        managers.settle();

        assertThat(reader.cents(1)).isOne();
        assertThat(reader.prices.loads()).isOne();
        assertThat(reader.manager.getStatus().adoptedIntents()).isZero();
    }

    @Test
    void aPublisherEndsItsIntentWhetherItCompletesIsCancelledOrIsNeverSubscribedTo() {
        List<Runnable> ends = List.of(
                () -> writer.prices.evictMono(1, Mono.just(1)).block(),
                () -> writer.prices.evictFlux(1, Flux.just(1, 2)).blockLast(),
                () -> writer.prices.evictMono(1, Mono.never()).subscribe().dispose(),
                () -> {
                    var unused = writer.prices.evictMono(1, Mono.just(1));
                    clock.advance(LEASE_TIME.dividedBy(2));
                });
        for (Runnable end : ends) {
            reader.cents(1);

            end.run();

            eventually(
                    () -> assertThat(writer.manager.getStatus().openIntents()).isZero());
            managers.settle();
            assertThat(reader.manager.getStatus().openIntents()).isZero();
            assertThat(reader.cache().get(1)).isNull();
        }
        assertThat(reader.manager.getStatus().adoptedIntents()).isZero();
    }

    @Test
    void aCallerThatGivesUpOnAFutureLosesNoWrite() {
        List<Consumer<CompletableFuture<Prices.Price>>> ways = List.of(
                answer -> answer.cancel(true),
                answer -> answer.complete(null),
                answer -> answer.completeExceptionally(new TimeoutException()));
        for (int cents = 1; cents <= ways.size(); cents++) {
            var change = new CompletableFuture<Prices.Price>();
            ways.get(cents - 1).accept(writer.prices.putLater(1, change));
            writer.cents(1);

            writer.prices.update(1, cents);
            change.complete(new Prices.Price(1, cents));

            assertThat(writer.cents(1)).isEqualTo(cents);
        }
    }

    @Test
    void aTransactionThatWritesToNoCacheSendsNothing() {
        long tail = managers.log(sharedMember()).tailSequence();

        writer.inTransaction(() -> writer.prices.update(1, writer.cents(2)));

        assertThat(managers.log(sharedMember()).tailSequence()).isEqualTo(tail);
    }
}
