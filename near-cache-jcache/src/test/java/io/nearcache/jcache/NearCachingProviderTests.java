package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.near;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NearCachingProviderTests {

    private final CachingProvider provider = Caching.getCachingProvider(NearCacheJCacheAutoConfiguration.PROVIDER);

    @AfterEach
    void close() {
        provider.close();
    }

    @Test
    void withNoSettingsItRunsALoneMemberUntilItIsClosed() {
        Set<HazelcastInstance> before = Hazelcast.getAllHazelcastInstances();
        CacheManager manager = provider.getCacheManager();
        Cache<String, String> cache = manager.createCache("rows", new MutableConfiguration<>());

        assertThat(cache.putIfAbsent("k", "v")).isTrue();
        assertThat(cache.get("k")).isEqualTo("v");
        assertThat(Hazelcast.getAllHazelcastInstances()).hasSize(before.size() + 1);

        manager.close();
        assertThat(Hazelcast.getAllHazelcastInstances()).isEqualTo(before);
    }

    @Test
    void propertiesWinOverTheUriAndTwoManagersShareACluster(@TempDir Path directory) throws IOException {
        HazelcastInstance member = TestHazelcast.sharedMember();
        Properties cluster = new Properties();
        cluster.setProperty("nearcache.hazelcast.addresses", TestHazelcast.addressOf(member));
        cluster.setProperty(
                "nearcache.hazelcast.cluster-name", member.getConfig().getClusterName());
        cluster.setProperty("nearcache.app-prefix", TestHazelcast.uniqueName());
        cluster.setProperty("nearcache.remote-timeout", "4s");
        Path file = Files.writeString(
                directory.resolve("my cache.yaml"),
                "nearcache: {app-prefix: lost, caches.rows.in-memory-format: binary}");
        URI query = URI.create("nearcache:shop?nearcache.app-prefix=lost&nearcache.caches%5Br*%5D.eviction.size=7");

        Cache<String, String> first = provider.getCacheManager(file.toUri(), null, new Properties(cluster))
                .createCache("rows", new MutableConfiguration<>());
        Cache<String, String> second =
                provider.getCacheManager(query, null, cluster).createCache("rows", new MutableConfiguration<>());
        first.put("k", "v");

        assertThat(second.get("k")).isEqualTo("v");
        assertThat(near(first).getSettings().inMemoryFormat()).isEqualTo(InMemoryFormat.BINARY);
        assertThat(near(second).getSettings().evictionSize()).isEqualTo(7);
        assertThat(near(second).getMapName()).doesNotContain("lost");

        first.getCacheManager().close();
        assertThat(second.containsKey("k")).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "nearcache:a?nearcache.max-stalenes=1s, max-staleness",
        "nearcache:a?max-staleness=1s, Write nearcache.key=value",
        "nearcache:a?nearcache.enabled=false, nearcache.enabled is false",
        "classpath:missing.yaml, There is no file",
        "classpath:ehcache.xml, must end in .properties",
        "other:cache.yaml, reads no settings from a URI"
    })
    void badSettingsGetTheirCause(URI uri, String message) {
        assertThatExceptionOfType(CacheException.class)
                .isThrownBy(() -> provider.getCacheManager(uri, null).createCache("rows", new MutableConfiguration<>()))
                .withMessageContaining(message);
    }

    @Test
    void storeByReferenceSharesTheNearCopy() {
        Cache<String, List<String>> cache = provider.getCacheManager()
                .createCache("rows", new MutableConfiguration<String, List<String>>().setStoreByValue(false));
        cache.put("k", new ArrayList<>(List.of("v")));

        assertThat(provider.isSupported(OptionalFeature.STORE_BY_REFERENCE)).isFalse();
        assertThat(near(cache).getSettings().inMemoryFormat()).isEqualTo(InMemoryFormat.OBJECT);
        await().untilAsserted(
                        () -> assertThat(cache.get("k")).containsExactly("v").isSameAs(cache.get("k")));
    }
}
