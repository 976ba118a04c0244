package io.nearcache.internal.spring;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.Cache;

class PlainLeaseTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final NearCache cache = managers.cache();
    private final IMap<byte[], byte[]> map = sharedMember().getMap(cache.getMapName());

    @Test
    void aMethodThatTakesMinutesIsStillCached() {
        Cache invocation = missing("key");

        clock.advance(Duration.ofMinutes(20));
        invocation.put("key", "value");

        assertThat(cache.get("key", String.class)).isEqualTo("value");
    }

    @Test
    void overlappingLoadersShareALeaseAndTheFirstOfThemToEndFills() {
        Cache first = missing("key");
        Cache second = missing("key");
        Cache third = missing("key");

        third.put("key", "third");
        second.put("key", "second");
        first.put("key", "first");

        assertThat(managers.cache().get("key", String.class)).isEqualTo("third");
    }

    @Test
    void aLeaseThatARetriedCallBringsBackIsOfNoUseToThoseWhoSawItBefore() {
        byte[] key = new KeyCodec().encode("key").bytes();
        Cache holder = missing("key");
        byte[] lease = map.get(key);
        Cache sharer = missing("key");
        cache.evict("key");
        managers.settle();

        map.putIfAbsent(key, lease);
        sharer.put("key", "loaded before the evict");

        assertThat(cache.get("key")).isNull();
        holder.put("key", "loaded after the retry");
        assertThat(cache.get("key")).isNotNull();
    }

    @Test
    void aSyncCallerTakesAPlainLeaseOverAtOnce() {
        Cache plain = missing("key");

        assertThat(cache.get("key", () -> "sync")).isEqualTo("sync");
        plain.put("key", "plain");

        assertThat(cache.get("key", String.class)).isEqualTo("sync");
    }

    @Test
    void aViewThatNeverAskedOrAskedForAnotherKeyDropsItsFill() {
        TestViews.of(cache).put("key", "value");
        missing("other").put("key", "value");

        assertThat(cache.get("key")).isNull();
        assertThat(cache.get("other")).isNull();
    }

    @Test
    void aPlainGetLeavesNoLease() {
        cache.get("key");

        assertThat(map.size()).isZero();
    }

    @Test
    void abandonedLeasesAreTakenAway() {
        List<Cache> invocations = new ArrayList<>();
        IntStream.range(0, 100).forEach(key -> invocations.add(missing(key)));
        assertThat(map.size()).isEqualTo(invocations.size());

        invocations.clear();

        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(500))
                .until(() -> {
                    System.gc();
                    return map.isEmpty();
                });
    }

    private Cache missing(Object key) {
        Cache invocation = TestViews.of(cache);
        assertThat(invocation.get(key)).isNull();
        return invocation;
    }
}
