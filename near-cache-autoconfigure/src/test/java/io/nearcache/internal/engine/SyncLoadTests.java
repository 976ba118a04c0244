package io.nearcache.internal.engine;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.testing.Background;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.Cache;

class SyncLoadTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final Gate gate = new Gate();

    @Test
    void aLoaderMayUseOtherKeysAHundredDeep() {
        NearCache cache = managers.cache();

        assertThat(depth(cache, 100)).isEqualTo(100);
        cache.clear();
        assertThat(resultOf(inBackground(() -> blockingFutureDepth(cache, 100))))
                .isEqualTo(100);
    }

    private static int depth(Cache cache, int key) {
        return cache.get(key, () -> key == 0 ? 0 : 1 + depth(cache, key - 1));
    }

    private static int blockingFutureDepth(Cache cache, int key) {
        return resultOf(cache.retrieve(
                key, () -> CompletableFuture.completedFuture(key == 0 ? 0 : 1 + blockingFutureDepth(cache, key - 1))));
    }

    @Test
    void moreLoadersThanThereAreWorkersMayEachWaitForAnotherKey() {
        NearCache cache = managers.cache();
        AtomicInteger running = new AtomicInteger();
        List<CompletableFuture<String>> calls = IntStream.range(0, 300)
                .mapToObj(key -> inBackground(() -> resultOf(cache.retrieve(key, () -> {
                    gate.pass(running.incrementAndGet());
                    return done(resultOf(cache.retrieve("inner " + key % 100, () -> inBackground(() -> "value"))));
                }))))
                .toList();
        eventually(() -> assertThat(running).hasValueGreaterThanOrEqualTo(256));

        gate.open();

        assertThat(calls.stream().map(Background::resultOf)).containsOnly("value");
    }

    @Test
    void aLoaderThatAsksForItsOwnKeyRunsAgainAtOnce() {
        managers.configure(settings -> settings.maxLoadWait(Duration.ofDays(1)));
        NearCache cache = managers.cache();

        assertThat(resultOf(inBackground(() -> cache.get("plain", () -> cache.get("plain", () -> "inner") + " outer"))))
                .isEqualTo("inner outer");
        assertThat(resultOf(cache.retrieve("future", () -> cache.retrieve("future", () -> done("inner")))))
                .isEqualTo("inner");
        assertThat(cache.get("plain", String.class)).isEqualTo("inner outer");
    }

    @Test
    void twoLoadersOfOneInstanceThatWaitForEachOtherEndAtOnce() {
        managers.configure(settings -> settings.maxLoadWait(Duration.ofDays(1)));
        NearCache cache = managers.cache();

        crossOver(cache, cache);
    }

    @Test
    void twoLoadersOfTwoInstancesThatWaitForEachOtherEndAfterMaxLoadWait() {
        managers.configure(settings -> settings.maxLoadWait(Duration.ofMillis(200)));

        crossOver(managers.cache(), managers.cache());
    }

    private static void crossOver(Cache one, Cache other) {
        CyclicBarrier bothLoading = new CyclicBarrier(2);
        CompletableFuture<String> a = inBackground(() -> one.get("a", () -> {
            bothLoading.await();
            return one.get("b", () -> "inner");
        }));
        CompletableFuture<String> b = inBackground(() -> other.get("b", () -> {
            bothLoading.await();
            return other.get("a", () -> "inner");
        }));

        assertThat(List.of(resultOf(a), resultOf(b))).containsOnly("inner");
    }

    @Test
    void afterMaxLoadWaitAWaiterRunsTheMethodAndStoresNothing() {
        managers.configure(settings -> settings.maxLoadWait(Duration.ofMillis(100)));
        NearCache cache = managers.cache();
        NearCache other = managers.cache();
        CompletableFuture<String> holder = hold(cache, "slow");

        for (NearCache waiter : List.of(cache, other)) {
            assertThat(waiter.get("key", () -> "impatient")).isEqualTo("impatient");
            assertThat(resultOf(waiter.retrieve("key", () -> done("impatient"))))
                    .isEqualTo("impatient");
        }
        gate.open();

        resultOf(holder);
        assertThat(other.get("key", String.class)).isEqualTo("slow");
    }

    @Test
    void aLoadThatOutlastsItsLeaseTimeRenewsItAndIsCached() {
        SteppedClock clock = managers.stopTime();
        managers.configure(settings -> settings.leaseTime(Duration.ofSeconds(3)));
        NearCache cache = managers.cache();
        CompletableFuture<String> holder = hold(cache, "slow");
        IMap<byte[], byte[]> map = sharedMember().getMap(cache.getMapName());
        byte[] key = new KeyCodec().encode("key").bytes();

        clock.advance(Duration.ofMinutes(5));
        for (int renewals = 0; renewals < 2; renewals++) {
            byte[] lease = map.get(key);
            eventually(() -> assertThat(map.get(key)).isNotEqualTo(lease));
        }
        NearCache other = managers.cache();
        CompletableFuture<String> waiter = inBackground(() -> other.get("key", () -> "second load"));
        long polls = map.getLocalMapStats().getPutOperationCount();
        eventually(
                () -> assertThat(map.getLocalMapStats().getPutOperationCount()).isGreaterThan(polls + 3));
        gate.open();

        assertThat(List.of(resultOf(holder), resultOf(waiter))).containsOnly("slow");
    }

    @Test
    void aCallerThatComesAfterAnEvictDoesNotWaitForTheOlderLoad() {
        NearCache cache = managers.cache();
        CompletableFuture<String> holder = hold(cache, "old");
        CompletableFuture<String> joiner = cache.retrieve("key", () -> done("new"));

        cache.evict("key");

        assertThat(cache.get("key", () -> "new")).isEqualTo("new");
        assertThat(resultOf(joiner)).isEqualTo("new");
        gate.open();
        assertThat(resultOf(holder)).isEqualTo("old");
        assertThat(cache.get("key", String.class)).isEqualTo("new");
        assertThat(cache.getStatistics().fillsRefused()).isOne();
    }

    @Test
    void aCancelAffectsOnlyItsCaller() {
        NearCache cache = managers.cache();
        CompletableFuture<List<String>> load = new CompletableFuture<>();
        AtomicInteger loads = new AtomicInteger();
        Supplier<CompletableFuture<List<String>>> loader = () -> {
            loads.incrementAndGet();
            return load;
        };
        CompletableFuture<List<String>> leader = cache.retrieve("key", loader);
        eventually(() -> assertThat(loads).hasValue(1));
        List<CompletableFuture<List<String>>> joiners =
                Stream.generate(() -> cache.retrieve("key", loader)).limit(3).toList();

        leader.cancel(true);
        joiners.get(0).cancel(true);
        load.complete(new ArrayList<>(List.of("value")));

        assertThat(resultOf(joiners.get(1))).containsExactly("value").isNotSameAs(resultOf(joiners.get(2)));
        assertThat(loads).hasValue(1);
    }

    @Test
    void theWaitersOfAFailedLoadLoadThemselves() {
        NearCache cache = managers.cache();
        IOException failure = new IOException("down");
        CompletableFuture<Object> holder = inBackground(() -> cache.get("key", () -> {
            throw gate.pass(failure);
        }));
        gate.awaitArrival();
        CompletableFuture<String> waiter = managers.cache().retrieve("key", () -> done("value"));

        gate.open();

        assertThatThrownBy(() -> resultOf(holder))
                .cause()
                .isInstanceOf(Cache.ValueRetrievalException.class)
                .cause()
                .isSameAs(failure);
        assertThat(resultOf(waiter)).isEqualTo("value");
    }

    @Test
    void anInterruptedThreadStillEvictsAndKeepsItsFlag() {
        NearCache cache = managers.cache();
        cache.put("key", "old");

        Thread.currentThread().interrupt();
        cache.evict("key");

        assertThat(Thread.interrupted()).isTrue();
        assertThat(managers.cache().get("key")).isNull();
    }

    private CompletableFuture<String> hold(Cache cache, String value) {
        CompletableFuture<String> holder = inBackground(() -> cache.get("key", () -> gate.pass(value)));
        gate.awaitArrival();
        return holder;
    }

    private static CompletableFuture<String> done(String value) {
        return CompletableFuture.completedFuture(value);
    }
}
