package io.nearcache.intent;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.nearcache.annotation.CachePolicy;
import io.nearcache.testing.Background;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.transaction.TransactionDefinition;

/** What many writes, or many misses, cost everybody else. */
class BusyCacheTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final String database = Shop.newDatabase();
    private final Shop a =
            new Shop(managers.manager(sharedMember()), database, context -> context.register(Tagged.class));
    private final Shop b =
            new Shop(managers.manager(sharedMember()), database, context -> context.register(Tagged.class));

    @ParameterizedTest
    @ValueSource(strings = {"another", "rows"})
    void theEvictsOfOtherKeysNeitherTakeBackNorStopTheFillsOfATransaction(String busy) {
        List<Integer> keys = IntStream.range(0, 500).boxed().toList();
        a.manager.getCache(busy);
        a.cache();

        a.inTransaction(TransactionDefinition.ISOLATION_DEFAULT, true, () -> {
            keys.subList(0, 250).forEach(key -> a.cache().get(key, () -> "value"));
            resultOf(inBackground(() -> {
                b.manager
                        .getCache(busy)
                        .evictAll(IntStream.range(1000, busy.equals("rows") ? 10_000 : 41_000)
                                .boxed()
                                .toList());
                managers.settle();
                return true;
            }));
            keys.subList(250, 500).forEach(key -> a.cache().get(key, () -> "value"));
        });

        managers.settle();
        assertThat(keys).allMatch(key -> b.cache().get(key) != null);
    }

    @ParameterizedTest
    @CsvSource({"100000, 0", "100001, 1"})
    void aTransactionsEvictsCostTheOtherKeysNothingUpToALimit(int evicts, int clears) {
        List.of(-1, 0, evicts - 1).forEach(key -> b.cache().get(key, () -> "old"));

        a.inTransaction(() -> IntStream.range(0, evicts).forEach(a.cache()::evict));

        managers.settle();
        assertThat(Arrays.asList(b.cache().get(0), b.cache().get(evicts - 1))).containsOnlyNulls();
        assertThat(b.cache().hasNearCopy(-1)).isEqualTo(clears == 0);
        assertThat(a.cache().getStatistics().overflowClears()).isEqualTo(clears);
    }

    @Test
    void missesThatStoreNothingLeaveNoTokens() {
        Tagged methods = a.bean(Tagged.class);
        for (int i = 0; i < 100; i++) {
            int key = i;
            methods.plain(key, "vetoed " + key, () -> "vetoed");
            assertThatIllegalStateException()
                    .isThrownBy(() -> methods.plain(key, "failed " + key, () -> {
                        throw new IllegalStateException();
                    }));
        }
        methods.plain(0, "stored", () -> "value");

        managers.settle();
        assertThat(sharedMember().getMap(a.manager.tags().getMapName()).size()).isOne();
    }

    @Test
    void callersTakeTheResultOfALoadThatBeganAfterThemThoughItsTagIsEvictedMeanwhile() {
        List<Gate> gates = List.of(new Gate(), new Gate());
        AtomicInteger runs = new AtomicInteger();
        Supplier<String> method = () -> {
            int run = runs.incrementAndGet();
            return run <= gates.size() ? gates.get(run - 1).pass("run " + run) : "a further run";
        };
        var first = inBackground(() -> b.bean(Tagged.class).sync(1, "tag", method));
        gates.get(0).awaitArrival();
        List<Thread> threads = new CopyOnWriteArrayList<>();
        List<CompletableFuture<String>> callers = Stream.generate(() -> inBackground(() -> {
                    threads.add(Thread.currentThread());
                    return a.bean(Tagged.class).sync(1, "tag", method);
                }))
                .limit(5)
                .toList();
        eventually(() -> assertThat(threads).hasSize(5).allMatch(BusyCacheTests::waitsForALoad));

        for (Gate gate : gates) {
            gate.awaitArrival();
            a.manager.evictTag("tag");
            managers.settle();
            gate.open();
        }

        assertThat(resultOf(first)).isEqualTo("run 1");
        assertThat(callers).map(Background::resultOf).containsOnly("run 2");
        assertThat(a.manager.getCache("tagged").get(1)).isNull();
    }

    @Test
    void withoutTheClusterACallerDoesNotTakeTheResultOfASnapshotThatIsOlderThanAnEvictOfItsTag() {
        Tagged methods = a.bean(Tagged.class);
        Gate gate = new Gate();
        methods.plain(0, "tag", () -> "value");
        a.manager.stop();
        var leader = inBackground(() -> {
            a.inTransaction(TransactionDefinition.ISOLATION_DEFAULT, true, () -> {
                CompletableFuture.runAsync(() -> a.manager.evictTag("tag")).join();
                methods.sync(1, "tag", () -> gate.pass("old"));
            });
            return true;
        });
        gate.awaitArrival();
        List<Thread> threads = new CopyOnWriteArrayList<>();
        var caller = inBackground(() -> {
            threads.add(Thread.currentThread());
            return methods.sync(1, "tag", () -> "new");
        });
        eventually(() -> assertThat(threads).hasSize(1).allMatch(BusyCacheTests::waitsForALoad));

        gate.open();

        assertThat(resultOf(caller)).isEqualTo("new");
        resultOf(leader);
    }

    private static boolean waitsForALoad(Thread thread) {
        return Stream.of(thread.getStackTrace())
                .anyMatch(frame -> frame.getClassName().endsWith(".ExclusiveRead"));
    }

    @CacheConfig(cacheNames = "tagged")
    static class Tagged {

        @Cacheable(key = "#key", unless = "#result == 'vetoed'")
        @CachePolicy(tags = "#tag")
        public String plain(int key, String tag, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(key = "#key", sync = true)
        @CachePolicy(tags = "#tag")
        public String sync(int key, String tag, Supplier<String> body) {
            return body.get();
        }
    }
}
