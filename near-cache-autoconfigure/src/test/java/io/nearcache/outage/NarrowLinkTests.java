package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.Mode;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Background work that is more than a link carries in one timeout: at 32 KB a chunk, each of these takes a second or more. */
@Timeout(value = 5, unit = MINUTES)
class NarrowLinkTests {

    private static final Duration A_CHUNK = Duration.ofMillis(20);

    @AutoClose
    private final TestCluster cluster = new TestCluster().addMembers(1);

    private final Application near = cluster.embedded(cluster.member(0), settings -> {});
    private final Application far = cluster.client(settings -> settings.remoteTimeout(Duration.ofMillis(400)));

    @Test
    void aFollowerCatchesUp() {
        far.hold("old", "evicted", "untouched");
        cutOff();
        evictLongKeys(near);
        near.cache.evict("evicted");

        far.network.restoreSlow(A_CHUNK);

        far.awaitConnected();
        assertThat(far.cache.hasNearCopy("evicted")).isFalse();
        assertThat(far.cache.hasNearCopy("untouched")).isTrue();
    }

    @Test
    @Tag("full")
    void theOutboxIsDelivered() {
        near.hold("old", "evicted", "untouched");
        cutOff();
        evictLongKeys(far);
        far.cache.evict("evicted");

        far.network.restoreSlow(A_CHUNK);

        far.awaitConnected();
        eventually().until(() -> !near.cache.hasNearCopy("evicted"));
        assertThat(near.cache.hasNearCopy("untouched")).isTrue();
    }

    @Test
    @Tag("full")
    void anEagerCacheFetchesItsEntries() {
        Random random = new Random(1);
        for (int key = 0; key < 24; key++) {
            byte[] value = new byte[64_000];
            random.nextBytes(value);
            near.manager.getCache("eager").put(key, value);
        }
        far.network.slow(A_CHUNK);

        far.manager.configureCache(
                "eager", settings -> settings.mode(Mode.EAGER).eagerIncludeExisting(true));
        NearCache eager = far.manager.getCache("eager");

        eventually().until(() -> IntStream.range(0, 24).allMatch(eager::hasNearCopy));
    }

    private void cutOff() {
        far.network.cut();
        far.awaitOutage();
    }

    private static void evictLongKeys(Application writer) {
        for (int i = 0; i < 200; i++) {
            writer.cache.evict(i + "k".repeat(8_000));
        }
    }
}
