package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.inParallel;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatNoException;

import io.nearcache.testing.Gate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.processor.EntryProcessor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class AtomicityTests {

    private static final int THREADS = 16;
    private static final int ROUNDS = 10;

    @RegisterExtension
    final Instances instances = new Instances();

    private final AtomicInteger runs = new AtomicInteger();

    private final EntryProcessor<String, Integer, Integer> increment = (entry, arguments) -> {
        runs.incrementAndGet();
        entry.setValue(Objects.requireNonNullElse(entry.getValue(), 0) + 1);
        return entry.getValue();
    };

    @Test
    void processorsOnTwoInstancesLoseNoIncrementAndRunOnce() throws Exception {
        List<Cache<String, Integer>> caches = two(new MutableConfiguration<>());
        Set<Integer> results = ConcurrentHashMap.newKeySet();

        repeat(caches, (cache, round) -> results.add(cache.invoke("n", increment)));

        assertThat(results).hasSize(THREADS * ROUNDS);
        assertThat(runs).hasValue(THREADS * ROUNDS);
        assertAllSee(caches, THREADS * ROUNDS);
    }

    @Test
    void conditionalReplacesBesideProcessorsLoseNoIncrement() throws Exception {
        List<Cache<String, Integer>> caches = two(new MutableConfiguration<>());
        caches.get(0).put("n", 0);

        repeat(caches, (cache, round) -> {
            if (round % 2 == 0) {
                cache.invoke("n", increment);
                return;
            }
            Integer seen;
            do {
                seen = cache.get("n");
            } while (!cache.replace("n", seen, seen + 1));
        });

        assertAllSee(caches, THREADS * ROUNDS);
    }

    @Test
    void oneCallerWinsEachPutIfAbsentAndEachRemove() throws Exception {
        List<Cache<String, Integer>> caches = two(new MutableConfiguration<>());
        List<Integer> created = new CopyOnWriteArrayList<>();
        List<Integer> removed = new CopyOnWriteArrayList<>();

        repeat(caches, (cache, round) -> {
            if (cache.putIfAbsent("k" + round, round)) {
                created.add(round);
            }
        });
        repeat(caches, (cache, round) -> {
            if (cache.remove("k" + round)) {
                removed.add(round);
            }
        });

        assertThat(created).hasSize(ROUNDS).doesNotHaveDuplicates();
        assertThat(removed).hasSize(ROUNDS).doesNotHaveDuplicates();
    }

    @Test
    void getAndPutHandsEachValueToOneCaller() throws Exception {
        List<Cache<String, Integer>> caches = two(new MutableConfiguration<>());
        AtomicInteger next = new AtomicInteger();
        Set<Integer> handed = ConcurrentHashMap.newKeySet();
        caches.get(0).put("n", 0);

        repeat(caches, (cache, round) -> handed.add(cache.getAndPut("n", next.incrementAndGet())));
        handed.add(caches.get(0).getAndRemove("n"));

        assertThat(handed).hasSize(THREADS * ROUNDS + 1);
    }

    @Test
    void aProcessorRunsAgainIfAPutFromAnotherInstanceComesBetween() {
        List<Cache<String, Integer>> caches = two(new MutableConfiguration<>());

        Integer result = caches.get(0).invoke("n", (entry, arguments) -> {
            if (runs.get() == 0) {
                caches.get(1).put("n", 10);
            }
            return increment.process(entry);
        });

        assertThat(result).isEqualTo(11);
        assertThat(runs).hasValue(2);
    }

    @Test
    void theWriterIsCalledOnceForEachChangeAndInItsOrder() throws Exception {
        Table table = new Table();
        List<Cache<String, Integer>> caches = two(table.configuration());
        AtomicInteger winners = new AtomicInteger();

        repeat(caches, (cache, round) -> {
            cache.invoke("n", increment);
            if (cache.putIfAbsent("k" + round, winners.get())) {
                winners.incrementAndGet();
            }
        });

        assertThat(table.rows).containsEntry("n", THREADS * ROUNDS);
        assertThat(table.writes).hasValue(THREADS * ROUNDS + ROUNDS);
        assertThat(caches.get(1).getAll(table.rows.keySet())).isEqualTo(table.rows);
    }

    @Test
    void aBulkWriteKeepsItsKeysUntilTheCacheHasFollowedTheWriter() {
        instances.engines.configure(settings -> settings.maxLoadWait(Duration.ofMillis(50)));
        Table table = new Table();
        List<Cache<String, Integer>> caches = two(table.configuration());
        table.afterWrite = () -> {
            table.afterWrite = () -> {};
            assertThatExceptionOfType(CacheException.class)
                    .isThrownBy(() -> caches.get(1).put("b", 9))
                    .withMessageContaining("nearcache.max-load-wait");
        };

        caches.get(0).putAll(Map.of("a", 1, "b", 2));

        assertThat(table.rows).isEqualTo(Map.of("a", 1, "b", 2));
        assertThat(caches.get(1).getAll(Set.of("a", "b"))).isEqualTo(table.rows);
    }

    @Test
    void theCacheFollowsTheWriterThoughItWasClearedMeanwhile() {
        Table table = new Table();
        List<Cache<String, Integer>> caches = two(table.configuration().setReadThrough(false));
        table.afterWrite = caches.get(1)::clear;

        caches.get(0).invoke("n", increment);

        assertThat(table.writes).hasValue(1);
        assertAllSee(caches, 1);
    }

    @Test
    void aRemovalBeatsARunningLoadAndDoesNotWaitForIt() {
        Table table = new Table();
        List<Cache<String, Integer>> caches = two(table.configuration());
        for (Cache<String, Integer> remover : caches) {
            table.rows.put("n", 1);
            Gate gate = new Gate();
            table.afterLoad = () -> gate.pass(true);
            CompletableFuture<Integer> load = inBackground(() -> caches.get(0).get("n"));
            gate.awaitArrival();

            remover.remove("n");
            gate.open();

            assertThat(resultOf(load)).isEqualTo(1);
            assertThat(caches).allSatisfy(cache -> assertThat(cache.get("n")).isNull());
        }
    }

    @Test
    void aBulkPutOverlapsItsKeysUnlessAListenerHearsThem() {
        // The policy is also asked once as the cache is created, for the lifetime of Spring's entries.
        AtomicReference<CyclicBarrier> callers = new AtomicReference<>(new CyclicBarrier(1));
        Set<Thread> threads = ConcurrentHashMap.newKeySet();
        Cache<String, Integer> cache = instances.cache(
                new MutableConfiguration<String, Integer>().setExpiryPolicyFactory(() -> new ExpiryPolicy() {
                    @Override
                    public javax.cache.expiry.Duration getExpiryForCreation() {
                        assertThatNoException().isThrownBy(() -> callers.get().await(30, TimeUnit.SECONDS));
                        return javax.cache.expiry.Duration.ETERNAL;
                    }

                    @Override
                    public javax.cache.expiry.Duration getExpiryForAccess() {
                        return null;
                    }

                    @Override
                    public javax.cache.expiry.Duration getExpiryForUpdate() {
                        threads.add(Thread.currentThread());
                        return null;
                    }
                }));

        callers.set(new CyclicBarrier(2));
        cache.putAll(Map.of("a", 1, "b", 1));
        Events<String, Integer> events = Events.of(cache);
        cache.putAll(Map.of("a", 2, "b", 2));

        assertThat(threads).containsExactly(Thread.currentThread());
        assertThat(events.heard).containsExactlyInAnyOrder("UPDATED a=2", "UPDATED b=2");
    }

    @Test
    void callersOnOneInstanceShareALoad() throws Exception {
        Table table = new Table();
        table.rows.put("n", 1);
        Cache<String, Integer> cache = instances.cache(table.configuration());

        inParallel(THREADS, thread -> assertThat(cache.get("n")).isEqualTo(1));

        assertThat(table.loads).hasValue(1);
    }

    private List<Cache<String, Integer>> two(MutableConfiguration<String, Integer> configuration) {
        return List.of(instances.cache(configuration), instances.cacheOfClient(configuration));
    }

    private static void repeat(List<Cache<String, Integer>> caches, BiConsumer<Cache<String, Integer>, Integer> step)
            throws Exception {
        inParallel(THREADS, thread -> IntStream.range(0, ROUNDS)
                .forEach(round -> step.accept(caches.get(thread % 2), round)));
    }

    private static void assertAllSee(List<Cache<String, Integer>> caches, int value) {
        caches.forEach(cache -> eventually(() -> assertThat(cache.get("n")).isEqualTo(value)));
    }
}
