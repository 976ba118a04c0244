package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.nearcache.actuate.NearCacheHealthIndicator;
import io.nearcache.actuate.NearCacheMetrics;
import io.nearcache.testing.Gate;
import io.nearcache.testing.UnloggableError;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.Status;

/** Loops that meet errors or hang, and what health says meanwhile. */
@Timeout(value = 5, unit = MINUTES)
class BackgroundLoopTests {

    @AutoClose
    private final TestCluster cluster = new TestCluster().addMembers(1);

    private final Application other = cluster.embedded(cluster.member(0), settings -> {});
    private final AtomicInteger errors = new AtomicInteger();
    private final Gate gate = new Gate();

    @Test
    void theFollowerSurvivesErrors() {
        Application reader = cluster.embedded(cluster.member(0), settings -> {});
        reader.hold("old", "evicted", "untouched");
        reader.clock.on("follower", this::fail);
        eventually().until(() -> errors.get() >= 2);
        reader.clock.skip(Application.LONG);
        assertThat(reader.status().trusted()).isFalse();
        other.cache.evict("evicted");

        reader.clock.on("follower", () -> {});

        assertThat(reader.awaitConnected().cache.hasNearCopy("evicted")).isFalse();
        assertThat(reader.cache.hasNearCopy("untouched")).isTrue();
    }

    @Test
    void theOutboxSurvivesErrors() {
        Application writer = cluster.embedded(cluster.member(0), settings -> {});
        other.hold("old", "key");
        writer.clock.on("outbox", this::fail);

        queuePut(writer, "key", "new");

        eventually().until(() -> errors.get() >= 2);
        writer.clock.on("outbox", () -> {});
        writer.awaitConnected();
        eventually().until(() -> other.read("key", "new").equals("new"));
    }

    @Test
    void healthNamesLoopsThatHangOrKeepFailingUntilTheyGoOn() {
        Application application =
                cluster.embedded(cluster.member(0), settings -> settings.remoteTimeout(Duration.ofMillis(100))
                        .auditEnabled(true));
        application.clock.on("follower", () -> gate.pass(true));
        application.clock.on("upkeep", this::fail);

        eventually()
                .untilAsserted(() -> assertThat(health(application).getDetails().get("cause"))
                        .asString()
                        .contains("log has been stuck", "caches has been stuck", "audit has been stuck"));

        application.clock.on("upkeep", () -> {});
        gate.open();
        awaitUp(application);
    }

    @Test
    void healthAndAMeterShowAWriteThatWaitsThoughTheClusterAnswers() {
        Application writer =
                cluster.embedded(cluster.member(0), settings -> settings.maxStaleness(Duration.ofSeconds(1)));
        MeterRegistry meters = new SimpleMeterRegistry();
        new NearCacheMetrics(writer.manager, "test").bindTo(meters);
        var age = meters.get("nearcache.writes.pending.age").timeGauge();
        writer.clock.on("outbox", () -> gate.pass(true));

        queuePut(writer, "key", "new");

        eventually().untilAsserted(() -> assertThat(health(writer).getDetails().get("cause"))
                .asString()
                .contains("undelivered"));
        assertThat(writer.status().outageCause()).isNull();
        assertThat(((Number) health(writer).getDetails().get("oldestPendingWriteMillis")).longValue())
                .isGreaterThanOrEqualTo(1000);
        assertThat(age.value(SECONDS)).isGreaterThanOrEqualTo(1);

        gate.open();
        awaitUp(writer.awaitConnected());
        assertThat(age.value(SECONDS)).isZero();
    }

    @Test
    void anEvictDoesNotQueueBehindAPatternThatIsSlow() {
        Application writer = cluster.embedded(cluster.member(0), settings -> {});
        other.hold("old", "key");
        writer.clock.on("outbox", () -> gate.pass(true));
        onEventLoop(Executors.callable(() -> writer.cache.evictMatching("other*")));
        gate.awaitArrival();

        writer.cache.evict("key");

        assertThat(cluster.member(0).getMap(writer.cache.getMapName()).size()).isZero();
        gate.open();
    }

    @Test
    void queuedPutsBecomeEvictsBeforeTheirValuesFillTheHeap() {
        Application writer = cluster.embedded(cluster.member(0), settings -> settings.remoteTimeout(Application.LONG));
        other.hold("old", "early");
        writer.clock.on("outbox", () -> gate.pass(true));
        queuePut(writer, "first", "value");
        gate.awaitArrival();
        byte[] megabyte = new byte[1 << 20];
        new Random(1).nextBytes(megabyte);

        queuePut(writer, "early", "new");
        for (int key = 0; key < 33; key++) {
            queuePut(writer, key, megabyte);
        }
        queuePut(writer, "late", "new");
        gate.open();

        assertThat(writer.awaitConnected().cache.get("early")).isNull();
        assertThat(writer.cache.get("late", String.class)).isEqualTo("new");
    }

    private void fail() {
        errors.incrementAndGet();
        Thread.currentThread().interrupt();
        throw new UnloggableError();
    }

    private static void queuePut(Application writer, Object key, Object value) {
        onEventLoop(() -> {
            writer.cache.put(key, value);
            return true;
        });
    }

    private static void awaitUp(Application application) {
        eventually().until(() -> health(application).getStatus().equals(Status.UP));
    }

    private static Health health(Application application) {
        return new NearCacheHealthIndicator(application.manager).health();
    }
}
