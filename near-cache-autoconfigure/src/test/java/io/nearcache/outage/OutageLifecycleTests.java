package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.testing.CachedMethods;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Starting and stopping in an outage, and what is logged. */
@Timeout(value = 5, unit = MINUTES)
@ExtendWith(OutputCaptureExtension.class)
class OutageLifecycleTests {

    private static final Duration TIMEOUT = Duration.ofSeconds(1);

    @AutoClose
    private final TestCluster cluster = new TestCluster();

    @Test
    void anApplicationStartsWithTheClusterAwayAndJoinsWhenItAppears() {
        Application application =
                cluster.withBlockingClients().startClient(settings -> settings.remoteTimeout(TIMEOUT), member -> true);
        application.network.cut();
        assertThat(application.status().outageCause()).isNotBlank();
        assertThat(application.read("key", "loaded")).isEqualTo("loaded");
        application.cache.evict("evicted");

        Application other = cluster.addMembers(1).embedded(cluster.member(0), settings -> {});
        other.hold("old", "evicted");
        application.network.restore();

        application.awaitConnected().hold("shared", "later");
        assertThat(other.read("later", "loaded again")).isEqualTo("shared");
        eventually().until(() -> other.read("evicted", "new").equals("new"));
    }

    @Test
    void shutdownDeliversWhatIsPendingIfTheClusterComesBackInTime() {
        Application other = cluster.addMembers(1).embedded(cluster.member(0), settings -> {});
        Application application = cluster.client(settings -> settings.remoteTimeout(Duration.ofSeconds(20)));
        other.hold("old", "key");
        application.network.cut();
        application.awaitOutage();
        application.cache.evict("key");

        CompletableFuture<Void> shutdown =
                CompletableFuture.runAsync(application::close, task -> new Thread(task).start());
        eventually().during(Duration.ofMillis(300)).until(() -> !shutdown.isDone());
        application.network.restore();

        shutdown.join();
        eventually().until(() -> other.read("key", "new").equals("new"));
    }

    @ParameterizedTest
    @EnumSource(names = {"LINK_CUT", "LINK_FROZEN"})
    @Tag("full")
    void shutdownGivesUpAndLogsWhatItCouldNotDeliver(Outage outage, CapturedOutput output) {
        Application application = cluster.addMembers(1).client(settings -> settings.remoteTimeout(TIMEOUT));
        outage.begin(cluster, application);
        application.cache.evict("a secret key");

        assertThat(CompletableFuture.runAsync(application::close, task -> new Thread(task).start()))
                .succeedsWithin(TIMEOUT.multipliedBy(30));

        assertThat(output)
                .contains("1 undelivered writes to the caches [" + CachedMethods.CACHE + "]")
                .doesNotContain("a secret key");
    }

    @ParameterizedTest
    @EnumSource(names = {"LINK_CUT", "LINK_FROZEN"})
    void anOutageIsLoggedOnceOnTheWayDownAndOnceOnTheWayUp(Outage outage, CapturedOutput output) {
        Application application =
                cluster.addMembers(1).client(settings -> settings.remoteTimeout(TIMEOUT.multipliedBy(2)));
        application.hold("value", "warm");
        int before = output.length();

        outage.begin(cluster, application);
        for (int i = 0; i < 20; i++) {
            application.read("key " + i, "value");
            application.cache.evict("key " + i);
        }
        outage.end(cluster, application);
        application.awaitConnected();

        eventually().untilAsserted(() -> assertThat(
                        output.toString().substring(before).lines().filter(line -> line.contains("The near cache")))
                .satisfiesExactly(
                        down -> assertThat(down).contains("WARN", "without the Hazelcast cluster"),
                        up -> assertThat(up).contains("INFO", "cluster again")));
    }
}
