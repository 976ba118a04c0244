package io.nearcache.internal.near;

import static io.nearcache.internal.near.TestStore.CENTURY;
import static io.nearcache.internal.near.TestStore.MB;
import static io.nearcache.internal.near.TestStore.VALUES;
import static io.nearcache.internal.near.TestStore.key;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.near.NearStore.Sample;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What every store does, whatever its format and policy. */
@ParameterizedClass
@MethodSource("matrix")
class NearStoreContractTests {

    private final NearStores stores = TestStore.stores(MB);
    private final NearCacheSettings.Builder settings;
    private final TestStore near;
    private final NearStore store;

    NearStoreContractTests(InMemoryFormat format, EvictionPolicy policy, boolean serializeKeys) {
        settings = NearCacheSettings.builder()
                .inMemoryFormat(format)
                .evictionPolicy(policy)
                .serializeKeys(serializeKeys);
        near = new TestStore(stores, settings);
        store = near.store;
    }

    static Stream<Arguments> matrix() {
        return Stream.of(InMemoryFormat.values()).flatMap(format -> Stream.of(EvictionPolicy.values())
                .flatMap(policy -> Stream.of(false, true).map(keys -> Arguments.of(format, policy, keys))));
    }

    @AfterEach
    void nothingIsLeftAfterAClear() {
        store.clear();
        assertThat(store.size()).isZero();
        assertThat(store.memoryBytes()).isZero();
        assertThat(stores.nativeMemoryUsed()).isZero();
        stores.close();
    }

    @Test
    void servesTheLatestInstall() {
        assertThat(near.get("a")).isNull();
        assertThat(near.put("a", "one")).isTrue();
        assertThat(near.put("a", "two")).isTrue();
        assertThat(near.get("a")).isEqualTo("two");
        assertThat(store.size()).isOne();
        assertThat(store.evictions()).isZero();
    }

    @Test
    void servesACachedNull() {
        near.put("a", null);
        assertThat(store.get(key("a"), near.now, true).get()).isNull();
    }

    @Test
    void invalidationDropsOneCopyAndAWrittenKeyGetsNone() {
        near.put("a", "one");

        store.invalidate(TestStore.KEYS.decode(key("a").bytes()));
        assertThat(near.install("a", false, "old", CENTURY, false)).isFalse();
        assertThat(near.install("b", true, "other", CENTURY, false)).isTrue();
        assertThat(near.get("a")).isNull();
        assertThat(near.put("a", "new")).isTrue();
    }

    @Test
    void clearDropsAllCopies() {
        near.put("a", "one");

        store.clear();
        assertThat(near.get("a")).isNull();

        assertThat(near.put("b", "new")).isTrue();
        assertThat(store.evictions() + store.expirations()).isZero();
    }

    @Test
    void withoutTrustOnlyProvisionalCopiesAreServed() {
        near.put("shared", "one");
        near.install("local", true, "two", Duration.ofSeconds(5), true);
        assertThat(store.get(key("shared"), near.now, false)).isNull();
        assertThat(store.getDirect("shared", near.now, false)).isNull();
        assertThat(store.contains(key("shared"), near.now, false)).isFalse();
        assertThat(store.get(key("local"), near.now, false).get()).isEqualTo("two");
        assertThat(store.contains(key("local"), near.now, false)).isTrue();
        assertThat(near.get("shared")).isEqualTo("one");
    }

    @Test
    void copyExpiresAtItsDeadlineHoweverOftenItIsRead() {
        near.put("a", "one", Duration.ofMillis(1_300));
        near.advance(1_299);
        assertThat(near.get("a")).isEqualTo("one");
        near.advance(1);
        assertThat(near.has("a")).isFalse();
        assertThat(near.get("a")).isNull();
        assertThat(store.size()).isZero();
        assertThat(store.expirations()).isOne();
        assertThat(near.put("a", "late", Duration.ZERO)).isFalse();
    }

    @Test
    void onlyAHitKeepsACopyFromIdling() {
        TestStore idling = new TestStore(stores, settings.maxIdle(Duration.ofMillis(700)));
        idling.put("read", "one", Duration.ofMillis(1_500));
        idling.put("probed", "two");
        idling.advance(699);
        assertThat(idling.get("read")).isEqualTo("one");
        assertThat(idling.has("probed")).isTrue();
        assertThat(idling.store.sample(2, idling.now)).hasSize(2);
        idling.advance(1);
        assertThat(idling.get("probed")).isNull();
        idling.advance(698);
        assertThat(idling.get("read")).isEqualTo("one");
        idling.advance(102);
        assertThat(idling.get("read")).isNull();
    }

    @Test
    void sweepDropsEachCopyWhenItsTimeComes() {
        near.put("never", "one");
        near.put("late", "two", Duration.ofSeconds(3));
        near.put("early", "three", Duration.ofSeconds(2));
        List<Long> sizes = new ArrayList<>();
        for (int second = 1; second <= 4; second++) {
            near.advance(1_000);
            store.sweep(near.now);
            sizes.add(store.size());
        }
        assertThat(sizes).containsExactly(3L, 2L, 1L, 1L);
        assertThat(store.expirations()).isEqualTo(2);
    }

    @Test
    void visitsEveryKey() {
        near.put("a", "one");
        near.put("b", "two");
        List<Key> visited = new ArrayList<>();
        store.forEachKey(visited::add);
        assertThat(visited).containsExactlyInAnyOrder(key("a"), key("b"));
    }

    @Test
    void repeatedSamplesReachEveryLiveSharedCopy() {
        near.put("expired", "one", Duration.ofMillis(1));
        near.install("provisional", true, "one", CENTURY, true);
        near.fill("k", 20, "one");
        Set<Key> seen = new HashSet<>();
        for (int i = 0; i < 7; i++) {
            assertThat(store.sample(3, near.now)).hasSize(3).allSatisfy(sample -> seen.add(sample.key()));
        }
        assertThat(seen).hasSize(20).doesNotContain(key("expired"), key("provisional"));
        assertThat(store.sample(100, near.now)).hasSize(20);
    }

    @Test
    void sampleKnowsItsPayloadAndDropsOnlyItsOwnCopy() {
        near.put("a", "one");
        Sample replaced = store.sample(1, near.now).get(0);
        assertThat(replaced.matches(VALUES.encode("one").payload())).isTrue();
        assertThat(replaced.matches(VALUES.encode("two").payload())).isFalse();
        near.put("a", "two");
        assertThat(replaced.drop(near.now)).isFalse();
        assertThat(near.get("a")).isEqualTo("two");
        assertThat(store.sample(1, near.now).get(0).drop(near.now)).isTrue();
        assertThat(near.get("a")).isNull();
    }

    @Test
    void memoryFollowsWhatIsHeld() {
        near.fill("k", 10, "x".repeat(5_000));
        assertThat(store.memoryBytes()).isBetween(50_000L, 52_000L);
        for (int i = 0; i < 6; i++) {
            store.invalidate(key("k" + i));
        }
        assertThat(store.memoryBytes()).isBetween(20_000L, 20_800L);
    }

    @Test
    void closedStoreKeepsNothing() {
        near.put("a", "one");
        store.close();
        assertThat(near.get("a")).isNull();
        assertThat(near.put("a", "two")).isFalse();
    }
}
