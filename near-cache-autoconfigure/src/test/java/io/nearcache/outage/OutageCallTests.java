package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Promise 5: in an outage, calls answer. */
@Timeout(value = 5, unit = MINUTES)
@Tag("full")
class OutageCallTests {

    private static final Duration TIMEOUT = Duration.ofSeconds(3);

    @AutoClose
    private final TestCluster cluster = new TestCluster().withBlockingClients().addMembers(1);

    @AutoClose("shutdownNow")
    private final ExecutorService threads = Executors.newCachedThreadPool();

    private final Application application =
            cluster.client(settings -> settings.remoteTimeout(TIMEOUT).outageMaxPendingWrites(100));

    @ParameterizedTest
    @EnumSource
    void callsWaitForOneTimeoutAtMostAndThenNotAtAllUntilTheClusterIsBack(Outage outage) throws Exception {
        calls().forEach((name, call) -> call.accept("warm " + name));
        outage.begin(cluster, application);

        Map<String, Future<Duration>> firstCalls = new LinkedHashMap<>();
        calls().forEach((name, call) -> firstCalls.put(name, threads.submit(() -> timed(() -> call.accept(name)))));
        for (Map.Entry<String, Future<Duration>> call : firstCalls.entrySet()) {
            assertThat(call.getValue().get()).as(call.getKey()).isLessThan(TIMEOUT.multipliedBy(2));
        }

        application.awaitOutage();
        calls().forEach((name, call) -> {
            Duration tenCalls = timed(() -> {
                for (int i = 0; i < 10; i++) {
                    call.accept(name + i);
                }
            });
            assertThat(tenCalls).as(name).isLessThan(TIMEOUT);
        });
        assertThat(application.status().outageCause()).isNotBlank();

        outage.end(cluster, application);
        application.awaitConnected().hold("shared", "key");
        assertThat(cluster.embedded(cluster.member(0), settings -> {}).read("key", "loaded again"))
                .isEqualTo("shared");
    }

    @Test
    void anOutageThatBeginsWhileMethodsRunCostsThemNoResult() throws Exception {
        CompletableFuture<String> gate = new CompletableFuture<>();
        AtomicInteger runs = new AtomicInteger();
        Supplier<String> body = () -> {
            runs.incrementAndGet();
            return gate.join();
        };
        List<Future<String>> results = new ArrayList<>();
        loads().forEach((name, load) -> results.add(threads.submit(() -> load.apply(name, body))));
        eventually().until(() -> runs.get() == results.size());

        application.network.freeze();
        gate.complete("loaded");

        for (Future<String> result : results) {
            assertThat(result.get()).isEqualTo("loaded");
        }
        assertThat(runs).hasValue(results.size());
    }

    @Test
    void theMethodsOwnExceptionArrivesUnchanged() {
        application.network.cut();
        RuntimeException failure = new IllegalStateException("the method's own");
        Supplier<String> body = () -> {
            throw failure;
        };

        assertThatThrownBy(() -> application.methods.plain("key", body)).isSameAs(failure);
        assertThatThrownBy(() -> application.methods.sync("key", body)).isSameAs(failure);
        assertThat(application.read("key", "loaded")).isEqualTo("loaded");
    }

    @Test
    void threadsAndQueuesStayBoundedUnderAFloodOfCalls() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        application.network.freeze();

        List<CompletableFuture<Integer>> results = new ArrayList<>();
        for (int i = 0; i < 5_000; i++) {
            int key = i;
            results.add(application.cache.retrieve(key, () -> completedFuture(key)));
        }
        assertThat(Thread.getAllStackTraces().keySet().stream()
                        .filter(thread -> !before.contains(thread))
                        .count())
                .isLessThan(500);
        for (int i = 0; i < results.size(); i++) {
            assertThat(results.get(i)).succeedsWithin(Duration.ofMinutes(1)).isEqualTo(i);
        }

        application.awaitOutage();
        for (int i = 0; i < 5_000; i++) {
            application.cache.put(i, "value");
        }
        assertThat(application.status().pendingWrites()).isBetween(1, 101);
    }

    /** Returns every way to have a method's result cached, by name. */
    private Map<String, BiFunction<String, Supplier<String>, String>> loads() {
        return Map.of(
                "plain", application.methods::plain,
                "sync", application.methods::sync,
                "future",
                        (key, body) -> application
                                .methods
                                .plainFuture(key, () -> CompletableFuture.supplyAsync(body, threads))
                                .join(),
                "sync future",
                        (key, body) -> application
                                .methods
                                .syncFuture(key, () -> CompletableFuture.supplyAsync(body, threads))
                                .join(),
                "getAll",
                        (key, body) -> application
                                .cache
                                .<String, String>getAll(List.of(key), keys -> Map.of(key, body.get()))
                                .get(key));
    }

    /** Returns every kind of call on a key that is not cached, by name. Each checks its own result. */
    private Map<String, Consumer<String>> calls() {
        Map<String, Consumer<String>> calls = new LinkedHashMap<>();
        loads().forEach((name, load) -> calls.put(name, key -> {
            AtomicInteger runs = new AtomicInteger();
            assertThat(load.apply(key, () -> "run " + runs.incrementAndGet())).isEqualTo("run 1");
            assertThat(runs).hasValue(1);
        }));
        calls.put("get", key -> assertThat(application.cache.get(key)).isNull());
        calls.put("put", key -> application.cache.put(key, "value"));
        calls.put("putIfAbsent", key -> assertThat(application.cache.putIfAbsent(key, "value"))
                .isNull());
        calls.put("evict", application.cache::evict);
        calls.put("evictIfPresent", key -> assertThat(application.cache.evictIfPresent(key))
                .isFalse());
        // On caches of their own, since a pending clear would keep the other calls from the cluster.
        calls.put("clear", name -> application.manager.getCache(name).clear());
        calls.put("invalidate", name -> assertThat(
                        application.manager.getCache(name).invalidate())
                .isFalse());
        return calls;
    }

    private static Duration timed(Runnable call) {
        long start = System.nanoTime();
        call.run();
        return Duration.ofNanos(System.nanoTime() - start);
    }
}
