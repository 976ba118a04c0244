package io.nearcache.jcache;

import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.testing.LoopbackProxy;
import io.nearcache.testing.Managers;
import io.nearcache.testing.ProxiedClients;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.TestHazelcast;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Makes the application instances of one test, which share a member and a prefix, and closes them after it. */
final class Instances implements AfterEachCallback {

    final Managers engines = new Managers();

    private final NearCachingProvider provider = new NearCachingProvider();
    private final List<HazelcastInstance> clients = new ArrayList<>();
    private final List<LoopbackProxy> links = new ArrayList<>();

    SteppedClock stopTime() {
        return engines.stopTime();
    }

    /** Returns the cache "rows" of a new instance. */
    <K, V> Cache<K, V> cache(MutableConfiguration<K, V> configuration) {
        return manager(TestHazelcast.sharedMember()).createCache("rows", configuration);
    }

    <K, V> Cache<K, V> cache() {
        return cache(new MutableConfiguration<>());
    }

    <K, V> Cache<K, V> cache(MutableConfiguration<K, V> configuration, Consumer<NearCacheSettings.Builder> settings) {
        CacheManager manager = manager(TestHazelcast.sharedMember());
        engines.latest().configureDefaults(settings);
        return manager.createCache("rows", configuration);
    }

    /** Returns the same of a client, whose link is then {@link #link()}. */
    <K, V> Cache<K, V> cacheOfClient(MutableConfiguration<K, V> configuration) {
        HazelcastInstance member = TestHazelcast.sharedMember();
        LoopbackProxy link = new LoopbackProxy().forwardTo(TestHazelcast.addressOf(member));
        links.add(link);
        var config = ProxiedClients.config(
                member.getConfig().getClusterName(), () -> Map.of(TestHazelcast.addressOf(member), link.address()));
        return cacheOfClient(config, configuration);
    }

    <K, V> Cache<K, V> cacheOfClient(ClientConfig config, MutableConfiguration<K, V> configuration) {
        HazelcastInstance client = HazelcastClient.newHazelcastClient(config);
        clients.add(client);
        Cache<K, V> cache = manager(client).createCache("rows", configuration);
        awaitCluster(cache);
        return cache;
    }

    HazelcastInstance client() {
        return clients.get(clients.size() - 1);
    }

    LoopbackProxy link() {
        return links.get(links.size() - 1);
    }

    CacheManager manager(HazelcastInstance hazelcast) {
        Properties properties = new Properties();
        properties.put(NearCachingProvider.APPLICATION, engines.manager(hazelcast));
        return provider.getCacheManager(null, null, properties);
    }

    static void awaitCluster(Cache<?, ?> cache) {
        eventually(
                () -> assertThatNoException().isThrownBy(() -> cache.iterator().hasNext()));
    }

    static NearCache near(Cache<?, ?> cache) {
        return cache.unwrap(NearCache.class);
    }

    /** Waits until a read leaves a near copy, which a notice of the write that is still on its way can void. */
    static <K> void awaitNearHit(Cache<K, ?> cache, K key) {
        eventually(() -> {
            long before = near(cache).getStatistics().nearHits();
            assertThat(cache.get(key)).isNotNull();
            assertThat(near(cache).getStatistics().nearHits()).isGreaterThan(before);
        });
    }

    /** Runs a task on many threads, which get their numbers, and waits for all. */
    static void inParallel(int threads, IntConsumer task) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            List<Callable<Object>> tasks = IntStream.range(0, threads)
                    .mapToObj(thread -> Executors.callable(() -> task.accept(thread)))
                    .toList();
            for (Future<Object> result : pool.invokeAll(tasks, 2, TimeUnit.MINUTES)) {
                result.get();
            }
        } finally {
            pool.shutdownNow();
        }
    }

    @Override
    public void afterEach(ExtensionContext context) {
        links.forEach(LoopbackProxy::restore);
        provider.close();
        engines.close();
        clients.forEach(HazelcastInstance::shutdown);
        links.forEach(LoopbackProxy::close);
    }
}
