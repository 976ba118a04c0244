package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.config.ClientConnectionStrategyConfig.ReconnectMode;
import com.hazelcast.client.impl.spi.ProxyManager;
import com.hazelcast.core.HazelcastInstance;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.aop.framework.ProxyFactory;

/** A client stops, and leaves no thread, although an outage has caught the cache opening a map. */
@Timeout(value = 5, unit = MINUTES)
@Tag("full")
class ClientShutdownTests {

    @AutoClose
    private final TestCluster cluster = new TestCluster()
            .withClients(config -> {
                // So that nothing but the shutdown ends the call.
                config.setProperty("hazelcast.client.heartbeat.timeout", "600000");
                config.setProperty("hazelcast.client.invocation.timeout.seconds", "600");
                config.getConnectionStrategyConfig().setReconnectMode(ReconnectMode.ON);
                config.getNetworkConfig().setRedoOperation(true);
            })
            .addMembers(1);

    private final Application application = cluster.client(settings -> {});
    private final HazelcastInstance client = cluster.hazelcastClient(0);

    @ParameterizedTest
    @EnumSource(names = {"LINK_CUT", "LINK_FROZEN", "CLUSTER_STOPPED"})
    void afterTheApplication(Outage outage) {
        getStuckOpeningAMap(application);
        outage.begin(cluster, application);
        application.close();

        assertStopsWhole(client::shutdown);
    }

    @Test
    void underARunningApplication() {
        getStuckOpeningAMap(application);

        assertStopsWhole(client.getLifecycleService()::terminate);
    }

    @Test
    void behindAWrapper() {
        application.close();
        var wrapper = (HazelcastInstance) new ProxyFactory(client).getProxy();
        try (var wrapped = new Application(wrapper, application.network, settings -> {})) {
            getStuckOpeningAMap(wrapped.awaitConnected());

            assertStopsWhole(wrapper::shutdown);
        }
    }

    private void getStuckOpeningAMap(Application application) {
        application.network.freeze();
        application.manager.getCache("new");
        eventually().until(() -> Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getClassName().equals(ProxyManager.class.getName())
                        && frame.getMethodName().equals("initialize")));
    }

    private void assertStopsWhole(Runnable stop) {
        String threadPrefix = client.getName() + ".";
        assertThat(hasThreads(threadPrefix)).isTrue();

        assertThat(CompletableFuture.runAsync(stop)).succeedsWithin(Duration.ofSeconds(30));

        eventually().until(() -> !hasThreads(threadPrefix));
    }

    private static boolean hasThreads(String prefix) {
        return Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.getName().startsWith(prefix));
    }
}
