package io.nearcache.benchmarks.hit;

import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import com.hazelcast.cache.HazelcastCachingProvider;
import com.hazelcast.cache.ICache;
import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.cache.HazelcastClientCachingProvider;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.CacheConfig;
import com.hazelcast.config.InMemoryFormat;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheStatistics;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import io.nearcache.benchmarks.support.Member;
import io.nearcache.benchmarks.support.Waits;
import io.nearcache.internal.hazelcast.HazelcastConfigs;
import io.nearcache.internal.remote.link.ClientTuning;
import io.nearcache.jcache.NearCachingProvider;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Properties;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Near hits through {@link Cache#get} on a full cache of immutable records, with skewed keys. Each peer hands out one shared
 * instance, as we do for such a value, which is its fastest setting. A fork fails if any of its reads was no near hit.
 */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and then calls the setup.
public class JCacheHitBenchmark {

    private static final String NAME = "orders";
    private static final int SIZE = Settings.DEFAULT_SIZE;
    private static final int TRACE_LENGTH = 1 << 15;

    @Param("NEAR_CACHE")
    Subject subject;

    private Cache<Object, Object> cache;
    private LongSupplier nearMisses;
    private long missesBefore;
    private Object[] trace;

    @Setup
    public void fill() {
        switch (subject) {
            case NEAR_CACHE -> openOurs();
            case CAFFEINE -> openCaffeine();
            default -> openHazelcast();
        }
        List<Object> keys = RankedKeys.ids(SIZE);
        cache.putAll(keys.stream().collect(Collectors.toMap(key -> key, key -> Payload.RECORD.create())));
        Waits.until("a near copy of every key", () -> {
            missesBefore = nearMisses.getAsLong();
            return keys.stream().allMatch(key -> cache.get(key) != null) && nearMisses.getAsLong() == missesBefore;
        });
        trace = Arrays.stream(RankedKeys.skewedRanks(SIZE, TRACE_LENGTH, 1))
                .mapToObj(RankedKeys::id)
                .toArray();
        System.gc();
    }

    private void openOurs() {
        Properties settings = new Properties();
        settings.setProperty("nearcache.hazelcast.addresses", startMember());
        settings.setProperty("nearcache.hazelcast.cluster-name", Member.CLUSTER);
        // Several JVMs that start at once can miss the default.
        settings.setProperty("nearcache.remote-timeout", "4s");
        cache = new NearCachingProvider()
                .getCacheManager(null, null, settings)
                .createCache(NAME, new MutableConfiguration<>());
        NearCacheStatistics statistics = cache.unwrap(NearCache.class).getStatistics();
        nearMisses = () -> statistics.remoteHits() + statistics.misses();
    }

    private void openCaffeine() {
        var configuration = new CaffeineConfiguration<>().setMaximumSize(OptionalLong.of(SIZE));
        cache = new CaffeineCachingProvider().getCacheManager().createCache(NAME, configuration.setStoreByValue(false));
        var entries = cache.unwrap(com.github.benmanes.caffeine.cache.Cache.class);
        nearMisses = () -> SIZE - entries.estimatedSize();
    }

    private void openHazelcast() {
        ClientConfig config = ClientTuning.apply(Member.clientConfig(startMember()));
        config.addNearCacheConfig(new NearCacheConfig(NAME).setInMemoryFormat(InMemoryFormat.OBJECT));
        HazelcastInstance client = HazelcastClient.newHazelcastClient(config);
        // A member's own default of 10,000 entries is an estimate for each partition, and would evict some.
        var configuration = new CacheConfig<>();
        configuration.getEvictionConfig().setSize(100 * SIZE);
        cache = new HazelcastClientCachingProvider()
                .getCacheManager(null, null, HazelcastCachingProvider.propertiesByInstanceItself(client))
                .createCache(NAME, configuration);
        ICache<?, ?> own = cache.unwrap(ICache.class);
        nearMisses =
                () -> own.getLocalCacheStatistics().getNearCacheStatistics().getMisses();
    }

    /** The shared members have only Hazelcast's jar, and its own JCache needs the API there too. A hit does not reach it. */
    private static String startMember() {
        HazelcastInstance member = Hazelcast.newHazelcastInstance(HazelcastConfigs.loneMember()
                .setClusterName(Member.CLUSTER)
                .setProperty("hazelcast.logging.type", "slf4j"));
        return "127.0.0.1:" + member.getCluster().getLocalMember().getAddress().getPort();
    }

    @TearDown
    public void check() {
        try {
            Checks.equal("reads that were no near hits", 0, nearMisses.getAsLong() - missesBefore);
        } finally {
            cache.getCacheManager().close();
            HazelcastClient.shutdownAll();
            Hazelcast.shutdownAll();
        }
    }

    @Benchmark
    public @Nullable Object get(HitBenchmark.Cursor cursor) {
        return cache.get(trace[cursor.advance() & (TRACE_LENGTH - 1)]);
    }
}
