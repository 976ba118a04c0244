package io.nearcache.internal.near;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import io.nearcache.internal.codec.value.Value;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ExpiryTests {

    @Test
    void sweepDropsIdleCopiesAndKeepsThoseInUse() {
        TestStore near = TestStore.onHeap(NearCacheSettings.builder().maxIdle(Duration.ofSeconds(2)));
        near.put("idle", "one");
        near.put("busy", "two");
        near.advance(1_000);
        near.get("busy");
        near.advance(1_000);
        near.store.sweep(near.now);
        assertThat(near.store.size()).isOne();
        near.advance(1_000);
        near.store.sweep(near.now);
        assertThat(near.store.size()).isZero();
    }

    @Test
    void copyOfALargeStoreIsSweptWithinFiveSeconds() {
        TestStore near = TestStore.onHeap(NearCacheSettings.builder().evictionSize(1_000_000));
        near.fill("k", 550_000, "value");
        Value value = TestStore.VALUES.encode("value");
        near.put("first", value, Duration.ofSeconds(1));
        near.put("second", value, Duration.ofMillis(1_001));
        for (int second = 1; second <= 5; second++) {
            near.advance(1_000);
            near.store.sweep(near.now);
        }
        assertThat(near.store.expirations()).isEqualTo(2);
    }

    @Test
    void sweepLeavesTheTableAloneUntilACopyIsDue() {
        Expiry expiry = new Expiry(Duration.ZERO);
        long deadline = 1L << 40;
        AtomicInteger scans = new AtomicInteger();
        expiry.schedule(Copy.facts(deadline, false, false, false, 0), 0);
        for (long now : new long[] {0, deadline - 1, deadline, deadline + 1}) {
            expiry.sweep(
                    () -> {
                        scans.incrementAndGet();
                        return null;
                    },
                    now,
                    (key, copy) -> {});
            assertThat(scans).hasValue(now < deadline ? 0 : 1);
        }
    }

    @Test
    void longestTimesDoNotOverflow() {
        TestStore near = TestStore.onHeap(NearCacheSettings.builder().maxIdle(TestStore.CENTURY));
        near.put("a", "one");
        near.advance(Duration.ofDays(36_000).toMillis());
        near.store.sweep(near.now);
        assertThat(near.get("a")).isEqualTo("one");
    }
}
