package io.nearcache.options;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Background;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class UpdateOptionTests {

    @RegisterExtension
    final Managers managers = new Managers();

    @Test
    void byDefaultAPutDropsTheWritersCopy() {
        NearCache cache = managers.cache();
        cache.get("key", () -> "old");

        cache.put("key", "new");

        assertThat(cache.hasNearCopy("key")).isFalse();
    }

    @Test
    void cacheOnUpdateKeepsTheNewValueThroughTheWritersOwnInvalidation() {
        NearCache cache = managers.cache(settings -> settings.localUpdatePolicy(LocalUpdatePolicy.CACHE_ON_UPDATE));
        NearCache other = managers.cache();

        cache.put("key", "new");
        onEventLoop(() -> {
            cache.put("queued", "new");
            return null;
        });
        eventually(
                () -> assertThat(other.getStatistics().invalidationsReceived()).isEqualTo(2));
        // The log is in order, so by this record the writer has read its own.
        other.evict("later");
        eventually(
                () -> assertThat(cache.getStatistics().invalidationsReceived()).isOne());

        assertThat(List.of("key", "queued")).allMatch(cache::hasNearCopy);
    }

    @ParameterizedTest
    @EnumSource
    void twoInstancesThatWriteOneKeyAtOnceReadTheirOwnWritesAndEndUpAgreeing(LocalUpdatePolicy policy) {
        List<NearCache> caches = Stream.generate(() -> managers.cache(settings -> settings.localUpdatePolicy(policy)))
                .limit(2)
                .toList();
        List<CompletableFuture<Object>> writers = IntStream.range(0, 2)
                .mapToObj(writer -> inBackground(() -> {
                    for (int value = writer; value < 1000; value += 2) {
                        caches.get(writer).put("key", value);
                        Integer seen = caches.get(writer).get("key", Integer.class);
                        if (seen != null && seen % 2 == writer) {
                            assertThat(seen).isEqualTo(value);
                        }
                    }
                    return null;
                }))
                .toList();
        writers.forEach(Background::resultOf);

        eventually(() -> assertThat(caches.get(0).get("key", Integer.class))
                .isIn(998, 999)
                .isEqualTo(caches.get(1).get("key", Integer.class)));
    }

    @Test
    void withoutInvalidateOnChangeCopiesStayButOwnWritesStillTravel() {
        NearCache deaf = managers.cache(settings -> settings.invalidateOnChange(false));
        NearCache other = managers.cache();
        deaf.get("key", () -> "old");

        other.clear();
        other.put("key", "new");
        eventually(
                () -> assertThat(deaf.getStatistics().invalidationsReceived()).isEqualTo(2));
        assertThat(deaf.get("key", String.class)).isEqualTo("old");

        assertThat(other.get("key", String.class)).isEqualTo("new");
        deaf.put("key", "newest");
        assertThat(deaf.get("key", String.class)).isEqualTo("newest");
        eventually(() -> assertThat(other.get("key", String.class)).isEqualTo("newest"));
    }

    @Test
    void withoutCacheLocalEntriesAMemberKeepsNoCopyOfWhatItOwnsButAClientDoes() {
        NearCache onMember = managers.cache(settings -> settings.cacheLocalEntries(false));
        HazelcastInstance client = HazelcastClient.newHazelcastClient(TestHazelcast.clientConfig(
                sharedMember().getConfig().getClusterName(), TestHazelcast.addressOf(sharedMember())));
        try (DefaultNearCacheManager manager = managers.manager(client)) {
            manager.configureDefaults(settings -> settings.cacheLocalEntries(false));
            NearCache onClient = manager.getCache("rows");

            onMember.get("key", () -> "value");

            assertThat(List.of(onMember, onClient)).allMatch(cache -> cache.get("key") != null);
            assertThat(onMember.hasNearCopy("key")).isFalse();
            assertThat(onClient.hasNearCopy("key")).isTrue();
        } finally {
            client.shutdown();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aKeyObjectMayBeChangedAfterItsUse(boolean serializeKeys) {
        NearCache cache = managers.cache(settings -> settings.serializeKeys(serializeKeys));
        List<String> key = new ArrayList<>(List.of("a"));

        cache.get(key, () -> key.add("changed by the loader"));

        assertThat(cache.get(key)).isNull();
        assertThat(cache.hasNearCopy(List.of("a"))).isTrue();
        cache.evict(List.of("a"));
        assertThat(cache.getStatistics().size()).isZero();
    }
}
