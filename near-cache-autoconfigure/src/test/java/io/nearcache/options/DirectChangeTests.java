package io.nearcache.options;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.config.Config;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is done to a map straight in Hazelcast, and Hazelcast's own near cache, as a member and a client see them. */
@ParameterizedClass(name = "client={0}")
@ValueSource(booleans = {false, true})
class DirectChangeTests {

    private static final byte[] KEY = new KeyCodec().encode("key").bytes();

    private static HazelcastInstance member;
    private static HazelcastInstance client;

    @RegisterExtension
    final Managers managers = new Managers();

    @Parameter
    boolean onClient;

    private NearCache cache;

    @BeforeAll
    static void startWithHazelcastsNearCacheOnEveryMap() {
        String cluster = uniqueName();
        Config config = TestHazelcast.memberConfig(cluster);
        config.getMapConfig("default").setNearCacheConfig(neverInvalidated().setCacheLocalEntries(true));
        member = Hazelcast.newHazelcastInstance(config);
        client = HazelcastClient.newHazelcastClient(TestHazelcast.clientConfig(cluster, TestHazelcast.addressOf(member))
                .addNearCacheConfig(neverInvalidated()));
    }

    private static NearCacheConfig neverInvalidated() {
        return new NearCacheConfig("default").setInvalidateOnChange(false).setSerializeKeys(true);
    }

    @AfterAll
    static void stop() {
        client.shutdown();
        member.shutdown();
    }

    @BeforeEach
    void createCache() {
        managers.configure(settings -> settings.auditEnabled(false));
        cache = managers.manager(onClient ? client : member).getCache("rows");
    }

    static List<Named<Consumer<IMap<byte[], byte[]>>>> removals() {
        return List.of(
                Named.of("delete", map -> map.delete(KEY)),
                Named.of("entry processor", map -> map.executeOnKey(KEY, entry -> entry.setValue(null))),
                Named.of("evict", map -> map.evict(KEY)),
                Named.of("expiry", map -> {
                    eventually(() -> assertThat(map.getEntryView(KEY).getTtl()).isLessThan(4_000_000));
                    map.setTtl(KEY, 1, TimeUnit.SECONDS);
                    eventually(() -> assertThat(map.getEntryView(KEY)).isNull());
                }),
                Named.of("clear", IMap::clear),
                Named.of("evictAll", IMap::evictAll),
                Named.of("destroy", IMap::destroy));
    }

    @ParameterizedTest
    @MethodSource("removals")
    void aRemovalReachesTheNearTierAndTheCacheGoesOnWorking(Consumer<IMap<byte[], byte[]>> removal) {
        cache.get("key", () -> "first");
        assertThat(cache.hasNearCopy("key")).isTrue();

        removal.accept(member.getMap(cache.getMapName()));

        eventually(() -> assertThat(cache.hasNearCopy("key")).isFalse());
        eventually(() -> {
            assertThat(cache.get("key", () -> "second")).isEqualTo("second");
            assertThat(cache.hasNearCopy("key")).isTrue();
        });
        member.getMap(cache.getMapName()).delete(KEY);
        eventually(() -> assertThat(cache.hasNearCopy("key")).isFalse());
    }

    @Test
    void hazelcastsOwnNearCacheIsNeverRead() {
        NearCache writer = managers.manager(onClient ? member : client).getCache("rows");
        for (String value : List.of("one", "two")) {
            writer.put("key", value);

            cache.dropNearCopies();
            assertThat(cache.get("key", String.class)).isEqualTo(value);
            cache.dropNearCopies();
            assertThat(cache.<String, String>getAll(List.of("key"), keys -> Map.of()))
                    .containsEntry("key", value);
        }
        IMap<?, ?> map = (onClient ? client : member).getMap(cache.getMapName());
        assertThat(map.getLocalMapStats().getNearCacheStats().getOwnedEntryCount())
                .isZero();
    }
}
