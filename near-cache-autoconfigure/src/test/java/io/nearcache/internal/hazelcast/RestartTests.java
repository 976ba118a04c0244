package io.nearcache.internal.hazelcast;

import static io.nearcache.internal.hazelcast.OwnInstances.cacheOf;
import static io.nearcache.internal.hazelcast.OwnInstances.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.ClientOutOfMemoryHandler;
import com.hazelcast.client.impl.clientside.HazelcastClientProxy;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.impl.DefaultOutOfMemoryHandler;
import com.hazelcast.instance.impl.HazelcastInstanceProxy;
import io.nearcache.NearCacheManager;
import io.nearcache.actuate.NearCacheHealthIndicator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.Status;
import org.springframework.context.ApplicationContext;

/** Hazelcast's own handlers are called for one instance, since a real error would stop all that the test run has. */
class RestartTests {

    private final OwnInstances instances = new OwnInstances();

    @Test
    void aClientComesBackAndCatchesUpBothWays() {
        instances.client().run(context -> instances.client().run(other -> {
            cacheOf(context).put("evicted there", "old");
            cacheOf(context).put("evicted here", "old");
            assertThat(cacheOf(context).get("evicted there")).isNotNull();
            assertThat(cacheOf(other).get("evicted here")).isNotNull();

            stopAndAwaitReturn(context, RestartTests::runOutOfMemory, () -> {
                cacheOf(other).evict("evicted there");
                cacheOf(context).evict("evicted here");
            });

            assertThat(cacheOf(context).get("evicted there")).isNull();
            patiently().until(() -> cacheOf(other).get("evicted here") == null);
        }));
    }

    @Test
    void aMemberComesBackAndIsStoppedWithTheApplication() {
        HazelcastInstance[] member = new HazelcastInstance[1];

        instances.lone().run(context -> {
            member[0] = context.getBean(HazelcastInstance.class);
            cacheOf(context).put("evicted", "old");

            stopAndAwaitReturn(context, RestartTests::runOutOfMemory, () -> cacheOf(context)
                    .evict("evicted"));

            assertThat(cacheOf(context).get("evicted")).isNull();
        });

        assertThat(member[0].getLifecycleService().isRunning()).isFalse();
    }

    @Test
    @Tag("full")
    void anInstanceComesBackAsOftenAsItStops() {
        Stream.of(instances.client(), instances.lone())
                .forEach(application -> application.run(context -> List.<Consumer<HazelcastInstance>>of(
                                HazelcastInstance::shutdown, RestartTests::runOutOfMemory, HazelcastInstance::shutdown)
                        .forEach(stop -> stopAndAwaitReturn(context, stop, () -> {}))));
    }

    private static void stopAndAwaitReturn(
            ApplicationContext context, Consumer<HazelcastInstance> stop, Runnable meanwhile) {
        HazelcastInstance hazelcast = context.getBean(HazelcastInstance.class);
        NearCacheHealthIndicator indicator = new NearCacheHealthIndicator(context.getBean(NearCacheManager.class));
        cacheOf(context).evict("after");

        stop.accept(hazelcast);
        // This read fails on the old instance, where it must not be tried again as proof of recovery.
        assertThat(cacheOf(context).get("at once")).isNull();

        patiently().until(indicator::health, RestartTests::namesTheInstance);
        assertThat(cacheOf(context).get("meanwhile", () -> "loaded")).isEqualTo("loaded");
        meanwhile.run();
        patiently().until(() -> indicator.health().getStatus().equals(Status.UP));
        cacheOf(context).put("after", "shared");
        assertThat(hazelcast.getMap(cacheOf(context).getMapName()).isEmpty()).isFalse();
    }

    private static boolean namesTheInstance(Health health) {
        return health.getStatus().getCode().equals("DEGRADED")
                && health.getDetails().toString().contains("the Hazelcast instance has");
    }

    private static void runOutOfMemory(HazelcastInstance hazelcast) {
        OutOfMemoryError error = new OutOfMemoryError("made by a test");
        if (hazelcast instanceof HazelcastClientProxy client) {
            new ClientOutOfMemoryHandler().onOutOfMemory(error, new HazelcastInstance[] {client.client});
        } else {
            new DefaultOutOfMemoryHandler()
                    .onOutOfMemory(error, new HazelcastInstance[] {((HazelcastInstanceProxy) hazelcast).getOriginal()});
        }
    }
}
