package io.nearcache.outage;

import static io.nearcache.outage.Application.LONG;
import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Promise 2: what is served in an outage, and after it. */
@Timeout(value = 5, unit = MINUTES)
class OutageReadTests {

    private static final Duration MAX_STALENESS = Duration.ofSeconds(1);
    private static final Duration TIMEOUT = Duration.ofSeconds(1);

    @AutoClose
    private final TestCluster cluster = new TestCluster().addMembers(1);

    @ParameterizedTest
    @EnumSource
    void nearCopiesAreNotServedPastMaxStaleness(Outage outage) {
        Application application =
                cluster.client(settings -> settings.maxStaleness(MAX_STALENESS).remoteTimeout(TIMEOUT));
        application.hold("old", "key");

        outage.begin(cluster, application);
        awaitPassing(MAX_STALENESS);

        assertThat(application.status().trusted()).isFalse();
        assertThat(application.read("key", "new")).isEqualTo("new");
    }

    @Test
    void serveStaleExtendsThatButNotPastTheInstancesOwnWrites() {
        Application application =
                cluster.client(settings -> settings.maxStaleness(MAX_STALENESS).outageServeStale(LONG));
        application.hold("old", "key", "evicted");

        application.network.cut();
        awaitPassing(MAX_STALENESS);
        application.cache.evict("evicted");

        assertThat(application.status().trusted()).isFalse();
        assertThat(application.read("key", "new")).isEqualTo("old");
        assertThat(application.read("evicted", "new")).isEqualTo("new");
    }

    @Test
    void serveStaleEndsToo() {
        Application application =
                cluster.client(settings -> settings.maxStaleness(MAX_STALENESS).outageServeStale(MAX_STALENESS));
        application.hold("old", "key");

        application.network.cut();
        awaitPassing(MAX_STALENESS.multipliedBy(2));

        assertThat(application.read("key", "new")).isEqualTo("new");
    }

    @Test
    void whatIsLoadedInAnOutageShieldsTheDatabase() {
        Application application = inOutage(LONG);

        assertThat(application.methods.plain("plain", () -> "first")).isEqualTo("first");
        assertThat(application.methods.sync("sync", () -> "first")).isEqualTo("first");

        assertThat(application.methods.plain("plain", () -> "second")).isEqualTo("first");
        assertThat(application.methods.sync("sync", () -> "second")).isEqualTo("first");
    }

    @Test
    void whatIsLoadedInAnOutageIsKeptOnlyForMaxStalenessFromTheStartOfItsLoad() {
        Application application = inOutage(MAX_STALENESS);

        application.methods.plain("key", () -> {
            awaitPassing(MAX_STALENESS);
            return "old";
        });

        assertThat(application.read("key", "new")).isEqualTo("new");
        awaitPassing(MAX_STALENESS);
        assertThat(application.read("key", "newer")).isEqualTo("newer");
    }

    @Test
    void anEvictionBeatsALoadInAnOutageToo() {
        Application application = inOutage(LONG);

        application.methods.plain("key", () -> {
            application.cache.evict("key");
            return "old";
        });

        assertThat(application.read("key", "new")).isEqualTo("new");
    }

    @Test
    void syncCallersOfOneInstanceShareALoad() {
        Application application = inOutage(LONG);
        CompletableFuture<String> gate = new CompletableFuture<>();
        AtomicInteger runs = new AtomicInteger();

        List<CompletableFuture<String>> results = new ArrayList<>();
        List<Thread> callers = new ArrayList<>();
        for (int i = 0; i < 16; i++) {
            results.add(CompletableFuture.supplyAsync(
                    () -> application.methods.sync("key", () -> runs.incrementAndGet() + gate.join()),
                    task -> callers.add(new Thread(task))));
        }
        callers.forEach(Thread::start);
        eventually()
                .until(() -> runs.get() > 0
                        && callers.stream()
                                .allMatch(caller -> caller.getState().name().endsWith("WAITING")));
        gate.complete(" load");

        assertThat(results).allSatisfy(result -> assertThat(result.join()).isEqualTo("1 load"));
        assertThat(runs).hasValue(1);
    }

    @Test
    void afterAShortCutOnlyTheCopiesThatWereWrittenMeanwhileAreGone() {
        Application application = cluster.client(settings -> {});
        Application writer = cluster.embedded(cluster.member(0), settings -> {});
        application.hold("old", "written", "untouched");

        application.network.cut();
        application.awaitOutage();
        writer.cache.evict("written");
        writer.awaitConnected();
        application.network.restore();
        application.awaitConnected();

        assertThat(application.cache.hasNearCopy("untouched")).isTrue();
        assertThat(application.read("written", "new")).isEqualTo("new");
    }

    private Application inOutage(Duration maxStaleness) {
        Application application = cluster.client(settings -> settings.maxStaleness(maxStaleness));
        application.network.cut();
        application.awaitOutage();
        return application;
    }

    /** The bound is one of real time, and a slow machine only makes the wait longer. */
    private static void awaitPassing(Duration time) {
        long start = System.nanoTime();
        eventually().until(() -> System.nanoTime() - start > time.toNanos());
    }
}
