package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.testing.Background;
import io.nearcache.testing.Gate;
import io.nearcache.testing.LoopbackProxy;
import io.nearcache.testing.Managers;
import io.nearcache.testing.ProxiedClients;
import io.nearcache.testing.TestHazelcast;
import io.netty.channel.DefaultEventLoop;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.Cache;

/** With the link frozen and a remote timeout of a day, whatever returns has not waited for the cluster. */
class EventLoopTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final LoopbackProxy proxy = new LoopbackProxy();
    private final NearCache other = managers.cache();

    private HazelcastInstance client;
    private NearCache cache;

    @BeforeEach
    void connectThroughTheProxy() {
        String address = TestHazelcast.addressOf(sharedMember());
        proxy.forwardTo(address);
        client = HazelcastClient.newHazelcastClient(ProxiedClients.config(
                sharedMember().getConfig().getClusterName(), () -> Map.of(address, proxy.address())));
        managers.configure(settings -> settings.remoteTimeout(Duration.ofDays(1)));
        cache = managers.manager(client).getCache("rows");
    }

    @AfterEach
    void disconnect() {
        proxy.restore();
        managers.close();
        client.shutdown();
        proxy.close();
    }

    @Test
    void writesActLocallyAtOnceAndLandInOrder() {
        for (String key : List.of("evicted", "present", "put")) {
            cache.get(key, () -> "old");
        }
        proxy.freeze();

        boolean present = onEventLoop(() -> {
            cache.put("evicted", "overtaken");
            cache.evict("evicted");
            cache.put("put", "overtaken");
            cache.put("put", "new");
            return cache.evictIfPresent("present");
        });

        assertThat(present).isFalse();
        assertThat(cache.getStatistics().size()).isZero();
        proxy.restore();
        assertThat(cache.get("evicted")).isNull();
        assertThat(cache.get("present")).isNull();
        assertThat(cache.get("put", String.class)).isEqualTo("new");
        assertThat(other.get("put", String.class)).isEqualTo("new");
    }

    @Test
    void aQueuedWriteNeverLandsAfterALaterOneThatWaits() {
        proxy.freeze();
        onEventLoop(() -> {
            cache.put("key", "older");
            assertThat(cache.invalidate()).isFalse();
            cache.put("key", "old");
            return null;
        });
        CompletableFuture<Object> later = inBackground(() -> {
            cache.put("key", "new");
            return null;
        });

        proxy.restore();

        resultOf(later);

        managers.settle();

        assertThat(other.get("key", String.class)).isEqualTo("new");
    }

    @Test
    void aFillThatMeetsAQueuedEvictIsDropped() {
        Cache invocation = TestViews.of(cache);
        invocation.get("key");
        proxy.freeze();
        onEventLoop(() -> cache.evictIfPresent("key"));

        invocation.put("key", "old");

        assertThat(cache.hasNearCopy("key")).isFalse();
        proxy.restore();
        assertThat(cache.get("key")).isNull();
    }

    @Test
    void retrievalsAndFillsReturnBeforeTheClusterAnswers() {
        other.put("there", "value");
        Cache invocation = TestViews.of(cache);
        invocation.get("filled");
        proxy.freeze();

        List<CompletableFuture<?>> answers = onEventLoop(() -> {
            invocation.put("filled", "value");
            return List.of(
                    cache.retrieve("there"),
                    cache.retrieve("filled"),
                    cache.retrieve("loaded", () -> CompletableFuture.completedFuture("value")));
        });

        assertThat(answers).noneMatch(CompletableFuture::isDone);
        proxy.restore();
        assertThat(answers)
                .<Object>extracting(Background::resultOf)
                .extracting(answer -> answer instanceof Cache.ValueWrapper hit ? hit.get() : answer)
                .containsOnly("value");
    }

    @Test
    void aPlainMethodAnswersAtOnceAndIsSharedFromItsNextLoad() {
        other.get("there", () -> "shared");
        proxy.freeze();

        assertThat(onEventLoop(() -> cache.get("there", () -> "own"))).isEqualTo("own");
        assertThat(onEventLoop(() -> cache.get("key", () -> "first"))).isEqualTo("first");
        assertThat(onEventLoop(() -> cache.get("key", () -> "second"))).isEqualTo("first");

        proxy.restore();
        eventually(() ->
                assertThat(onEventLoop(() -> cache.get("there", String.class))).isEqualTo("shared"));
        eventually(() -> {
            cache.dropNearCopies();
            onEventLoop(() -> cache.get("key", () -> "next"));
            assertThat(other.get("key", String.class)).isEqualTo("next");
        });
    }

    // Before JDK 24, a virtual thread that waits under a monitor pins its carrier.
    @Test
    void noCallerHoldsAMonitorWhileItWaitsForTheClusterOrRunsALoader() {
        Gate loading = new Gate();
        List<Thread> callers =
                new ArrayList<>(List.of(new Thread(() -> cache.get("held", () -> loading.pass("value")))));
        callers.get(0).start();
        loading.awaitArrival();
        proxy.freeze();
        onEventLoop(() -> cache.evictIfPresent("queued"));
        for (Runnable call : List.<Runnable>of(
                () -> cache.get("held", () -> "joined"),
                () -> cache.get("queued"),
                () -> cache.get("key", () -> "value"),
                () -> cache.put("put", "value"),
                () -> cache.evict("evicted"),
                () -> managers.latest().getCache("unopened").get("key"))) {
            Thread caller = new Thread(call);
            callers.add(caller);
            caller.start();
        }

        for (Thread caller : callers) {
            eventually(() -> assertThat(caller.getState()).isIn(Thread.State.WAITING, Thread.State.TIMED_WAITING));
            ThreadInfo info =
                    ManagementFactory.getThreadMXBean().getThreadInfo(new long[] {caller.getId()}, true, false)[0];
            assertThat(info.getLockedMonitors()).isEmpty();
            assertThat(info.getStackTrace()[0].getMethodName()).isEqualTo("park");
        }
        proxy.restore();
        loading.open();
        eventually(() -> assertThat(callers).noneMatch(Thread::isAlive));
    }

    @Test
    void anEventLoopOfNettysOwnDoesNotWaitEither() throws Exception {
        DefaultEventLoop loop = new DefaultEventLoop();
        proxy.freeze();
        try {
            assertThat(loop.submit(() -> cache.evictIfPresent("key")).get(1, TimeUnit.MINUTES))
                    .isFalse();
        } finally {
            loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).await();
        }
    }

    @Test
    void putIfAbsentRefusesToGuess() {
        assertThatIllegalStateException()
                .isThrownBy(() -> onEventLoop(() -> cache.putIfAbsent("key", "value")))
                .withMessageContaining("boundedElastic");
    }
}
