package io.nearcache.jcache;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.testing.Gate;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LoaderTests {

    private static final int FOLLOWERS = 4;

    @RegisterExtension
    final Instances instances = new Instances();

    private final Table table = new Table();
    private final Gate gate = new Gate();

    @ParameterizedTest
    @CsvSource({"false, false", "true, false", "true, true"})
    void removeAllBeatsARunningLoad(boolean statistics, boolean overAnExpiredValue) {
        SteppedClock clock = instances.stopTime();
        MutableConfiguration<String, Integer> configuration = table.configuration()
                .setWriteThrough(false)
                .setStatisticsEnabled(statistics)
                .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_MINUTE));
        Cache<String, Integer> cache = instances.cache(configuration);
        if (overAnExpiredValue) {
            cache.put("n", 0);
            clock.advance(Duration.ofSeconds(61));
        }
        table.rows.put("n", 1);
        table.afterLoad = () -> gate.pass(true);
        CompletableFuture<Integer> load = inBackground(() -> cache.get("n"));
        gate.awaitArrival();

        table.rows.put("n", 2);
        cache.removeAll();
        gate.open();

        assertThat(resultOf(load)).isEqualTo(1);
        assertThat(cache.get("n")).isEqualTo(2);
    }

    @Test
    void callersShareALoad() {
        Cache<String, Integer> cache = instances.cache(table.configuration());
        table.rows.put("n", 1);

        List<CompletableFuture<Integer>> followers = followALoad(cache);
        gate.open();

        assertThat(followers).allSatisfy(call -> assertThat(resultOf(call)).isEqualTo(1));
        assertThat(table.loads).hasValue(1);
    }

    @Test
    void afterALoadThatFoundNothingItsFollowersLoadSideBySide() {
        Cache<String, Integer> cache = instances.cache(table.configuration());
        List<CompletableFuture<Integer>> followers = followALoad(cache);
        Gate second = new Gate();
        table.afterLoad = () -> second.pass(true);

        gate.open();

        eventually(() -> assertThat(table.loads).hasValue(1 + FOLLOWERS));
        second.open();
        assertThat(followers).allSatisfy(call -> assertThat(resultOf(call)).isNull());
    }

    @Test
    void aCallerThatHasWaitedItsTimeLoadsForItself() {
        instances.engines.configure(settings -> settings.maxLoadWait(Duration.ofMillis(50)));
        Cache<String, Integer> cache = instances.cache(table.configuration());
        table.rows.put("n", 1);
        CompletableFuture<Integer> first = beginALoad(cache);
        table.afterLoad = () -> {};

        assertThat(cache.get("n")).isEqualTo(1);

        gate.open();
        assertThat(resultOf(first)).isEqualTo(1);
    }

    private CompletableFuture<Integer> beginALoad(Cache<String, Integer> cache) {
        table.afterLoad = () -> gate.pass(true);
        CompletableFuture<Integer> load = inBackground(() -> cache.get("n"));
        gate.awaitArrival();
        return load;
    }

    /** Returns calls that wait for a load, which is held at the gate. */
    private List<CompletableFuture<Integer>> followALoad(Cache<String, Integer> cache) {
        CompletableFuture<Integer> first = beginALoad(cache);
        List<Thread> threads = new CopyOnWriteArrayList<>();
        List<CompletableFuture<Integer>> followers = Stream.generate(() -> inBackground(() -> {
                    threads.add(Thread.currentThread());
                    return cache.get("n");
                }))
                .limit(FOLLOWERS)
                .toList();
        eventually(() -> assertThat(threads)
                .hasSize(FOLLOWERS)
                .allMatch(thread -> thread.getState() == Thread.State.TIMED_WAITING
                        && Stream.of(thread.getStackTrace())
                                .anyMatch(frame -> frame.getClassName().endsWith(".Loading"))));
        assertThat(first).isNotDone();
        return followers;
    }
}
