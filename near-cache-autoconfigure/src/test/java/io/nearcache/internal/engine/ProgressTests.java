package io.nearcache.internal.engine;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import io.nearcache.testing.Background;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;

/** Nothing piles up, and nobody waits without end, on a busy instance with a healthy cluster. */
class ProgressTests {

    private static final int CALLERS = 20;

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final DefaultNearCacheManager manager = managers.latest();
    private final NearCache other = managers.cache();

    @Test
    void callersWhoseLoadsAreAllOvertakenTakeTheResultOfTheSecond() {
        AtomicInteger runs = new AtomicInteger();
        Gate first = new Gate();
        Gate second = new Gate();
        Callable<Integer> method = () -> switch (runs.incrementAndGet()) {
            case 1 -> first.pass(1);
            case 2 -> second.pass(2);
            default -> 3;
        };
        var leader = inBackground(() -> cache.get("key", method));
        first.awaitArrival();
        Callers callers = new Callers(() -> cache.get("key", method));
        cache.evict("key");
        second.awaitArrival();
        callers.awaitAllWaiting();

        cache.evict("key");
        second.open();

        assertThat(callers.results()).containsOnly(2);
        assertThat(cache.get("key")).isNull();
        first.open();
        assertThat(resultOf(leader)).isOne();
    }

    @Test
    void callersOfAMethodWhoseResultCannotBeCachedRunItSideBySide() {
        Gate first = new Gate();
        var leader = inBackground(() -> cache.get("key", () -> first.pass(Thread.currentThread())));
        first.awaitArrival();
        CountDownLatch running = new CountDownLatch(CALLERS);
        Callers callers = new Callers(() -> cache.get("key", () -> meet(running)));

        first.open();

        assertThat(callers.results()).containsOnly(true);
        resultOf(leader);
    }

    @Test
    void callersOfAMethodThatKeepsThrowingWaitForTwoOfItsRuns() {
        AtomicInteger runs = new AtomicInteger();
        Gate first = new Gate();
        Gate second = new Gate();
        CountDownLatch running = new CountDownLatch(CALLERS - 1);
        Supplier<Object> call = () -> {
            try {
                return cache.get("key", () -> switch (runs.incrementAndGet()) {
                    case 1 -> throw first.pass(new IOException());
                    case 2 -> throw second.pass(new IOException());
                    default -> meet(running);
                });
            } catch (Cache.ValueRetrievalException e) {
                return "threw";
            }
        };
        var leader = inBackground(call);
        first.awaitArrival();
        Callers callers = new Callers(call);
        first.open();
        second.awaitArrival();
        callers.awaitAllWaiting();

        second.open();

        assertThat(callers.results()).containsOnlyOnce("threw").containsOnly("threw", true);
        resultOf(leader);
    }

    @Test
    void aCallerWaitsForTwoLoadsOfOtherInstancesAndThenRunsTheMethod() {
        IMap<byte[], byte[]> map = sharedMember().getMap(cache.getMapName());
        byte[] key = new KeyCodec().encode("key").bytes();
        List<Gate> gates = Stream.generate(Gate::new).limit(3).toList();
        List<byte[]> leases = new ArrayList<>();
        for (Gate gate : gates) {
            other.evict("key");
            var unused = inBackground(() -> other.get("key", () -> gate.pass("theirs")));
            gate.awaitArrival();
            leases.add(map.get(key));
        }
        AtomicInteger turn = new AtomicInteger();

        var caller = inBackground(() -> cache.get("key", () -> "own"));

        // The lease passes from load to load, and is never free.
        eventually(() -> {
            map.set(key, leases.get(turn.incrementAndGet() % leases.size()));
            assertThat(caller).isCompletedWithValue("own");
        });
        gates.forEach(Gate::open);
    }

    @Test
    void theLeaseOfAMethodThatThrewOrWasVetoedGoesWhenTheCallEnds() {
        IMap<byte[], byte[]> map = sharedMember().getMap(cache.getMapName());
        try (var context = new AnnotationConfigApplicationContext()) {
            context.registerBean(LeasingAspectPostProcessor.class);
            context.registerBean(CacheManager.class, () -> manager);
            context.register(Unstored.class);
            context.refresh();
            Unstored methods = context.getBean(Unstored.class);

            methods.vetoed(1);
            assertThatIllegalStateException().isThrownBy(() -> methods.failing(2));
            assertThat(map.size()).isZero();

            // The results stay reachable, so the garbage collector cannot be what ends these.
            var future = methods.vetoedFuture(3);
            var mono = methods.failingMono(4);
            assertThatIllegalStateException().isThrownBy(mono::block);
            eventually(() -> assertThat(map.size()).isZero());
            assertThat(future).isCompletedWithValue("value");
            assertThat(mono).isNotNull();
        }
    }

    @Test
    void aTransactionThatWritesWithoutEndHoldsABoundedAmountAndLosesNoEvict() {
        other.get(-1, () -> "old");

        transaction().executeWithoutResult(status -> {
            cache.evict(-1);
            IntStream.range(0, 105_000).forEach(key -> cache.put(key, "value"));
            assertThat(cache.get(-1)).isNull();
            assertThat(cache.get(104_999, String.class)).isEqualTo("value");
        });

        assertThat(cache.getStatistics().invalidationsSent()).isLessThanOrEqualTo(100_000);
        eventually(() -> assertThat(other.get(-1)).isNull());
    }

    @Test
    void aTransactionsPutsBecomeEvictsOnceTheirValuesTakeTooMuchHeap() {
        byte[] large = new byte[8 << 20];
        other.get(19, () -> "old");

        transaction().executeWithoutResult(status -> {
            IntStream.range(0, 20).forEach(key -> cache.put(key, large));
            assertThat(cache.get(0)).isNotNull();
            assertThat(cache.get(19)).isNull();
            status.setRollbackOnly();
        });

        eventually(() -> assertThat(other.get(19)).isNull());
    }

    @Test
    void aTransactionThatHasClearedStillHearsOfTheWritesOfOthers() {
        transaction().executeWithoutResult(status -> {
            cache.clear();
            cache.get("key", () -> "old");
            assertThat(cache.get("key", String.class)).isEqualTo("old");

            resultOf(inBackground(() -> other.evictIfPresent("key")));

            eventually(() -> assertThat(cache.get("key")).isNull());
        });
    }

    private static TransactionTemplate transaction() {
        return new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
    }

    private static boolean meet(CountDownLatch running) throws InterruptedException {
        running.countDown();
        return running.await(30, TimeUnit.SECONDS);
    }

    /** Threads that have each made a call, and are waiting in it. */
    private static final class Callers {

        private final List<Thread> threads = new CopyOnWriteArrayList<>();
        private final List<CompletableFuture<Object>> calls = new ArrayList<>();

        Callers(Supplier<Object> call) {
            for (int i = 0; i < CALLERS; i++) {
                calls.add(inBackground(() -> {
                    threads.add(Thread.currentThread());
                    return call.get();
                }));
            }
            awaitAllWaiting();
        }

        /** A thread that was woken shows as waiting until it runs, so its wait is asked whether it is over. */
        void awaitAllWaiting() {
            eventually(() -> assertThat(threads).hasSize(CALLERS).allMatch(Callers::isParked));
        }

        private static boolean isParked(Thread thread) {
            return LockSupport.getBlocker(thread) instanceof ForkJoinPool.ManagedBlocker wait && !wait.isReleasable();
        }

        List<Object> results() {
            return calls.stream().map(Background::resultOf).toList();
        }
    }

    @EnableCaching
    @CacheConfig(cacheNames = "rows")
    static class Unstored {

        @Cacheable(unless = "true")
        public String vetoed(int key) {
            return "value";
        }

        @Cacheable
        public String failing(int key) {
            throw new IllegalStateException();
        }

        @Cacheable(unless = "true")
        public CompletableFuture<String> vetoedFuture(int key) {
            return CompletableFuture.completedFuture("value");
        }

        @Cacheable
        public Mono<String> failingMono(int key) {
            return Mono.error(new IllegalStateException());
        }
    }
}
