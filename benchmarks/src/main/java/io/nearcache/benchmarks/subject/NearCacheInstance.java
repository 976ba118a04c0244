package io.nearcache.benchmarks.subject;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.EntryView;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.NearCacheStatistics;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.benchmarks.support.Member;
import io.nearcache.benchmarks.support.Waits;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.remote.link.ClientTuning;
import java.time.Duration;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

/** Near Cache with its defaults, statistics and audit included, on a client that is tuned as the starter's is. */
public final class NearCacheInstance implements Instance {

    public static final String PREFIX = "benchmarks";

    /** Longer than the default, which several JVMs that start at once can miss. A call costs the same with either. */
    private static final Duration REMOTE_TIMEOUT = Duration.ofSeconds(10);

    private final KeyCodec codec = new KeyCodec();
    private final HazelcastInstance client;
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final NearCacheManager manager;

    NearCacheInstance(String memberAddress, Settings settings) {
        client = HazelcastClient.newHazelcastClient(ClientTuning.apply(Member.clientConfig(memberAddress)));
        CacheManagerCustomizer<NearCacheManager> customizer = created -> {
            created.configureManager(builder -> builder.appPrefix(PREFIX)
                    .remoteTimeout(REMOTE_TIMEOUT)
                    // So that only the number of entries bounds a cache, as for the peers.
                    .heapMemorySize(DataSize.ofBytes(Runtime.getRuntime().maxMemory() / 2))
                    .allowedPackages(List.of(Payload.class.getPackageName())));
            created.configureDefaults(builder -> configure(builder, settings));
        };
        context.getBeanFactory().registerSingleton("hazelcastInstance", client);
        context.getBeanFactory().registerSingleton("customizer", customizer);
        context.register(NearCacheAutoConfiguration.class);
        context.refresh();
        manager = context.getBean(NearCacheManager.class);
        Waits.until("the connection", () -> manager.getStatus().outageCause() == null);
    }

    private static void configure(NearCacheSettings.Builder builder, Settings settings) {
        builder.evictionSize(settings.size());
        if (settings.keyDirectory() != null) {
            builder.preloaderEnabled(true).preloaderDirectory(settings.keyDirectory());
        }
        switch (settings.variant()) {
            case DEFAULT, TAGGED -> {}
            case TRACKED_ONE, TRACKED_HUNDRED -> builder.trackReads(true);
            case TTL -> builder.timeToLive(Settings.TIME_TO_LIVE);
            case BINARY -> builder.inMemoryFormat(InMemoryFormat.BINARY);
            case NATIVE -> builder.inMemoryFormat(InMemoryFormat.NATIVE);
            case LRU -> builder.evictionPolicy(EvictionPolicy.LRU);
            case LFU -> builder.evictionPolicy(EvictionPolicy.LFU);
            case RANDOM -> builder.evictionPolicy(EvictionPolicy.RANDOM);
            case STRICT -> builder.consistency(Consistency.STRICT);
            case REMOTE_ONLY -> builder.mode(Mode.REMOTE_ONLY);
        }
    }

    @Override
    public Subject subject() {
        return Subject.NEAR_CACHE;
    }

    @Override
    public NearCacheManager manager() {
        return manager;
    }

    @Override
    public NearCache cache(String name) {
        return manager.getCache(name);
    }

    @Override
    public <T> T service(Class<T> type) {
        return context.getBeanFactory().createBean(type);
    }

    /** Loads one entry and copies its bytes, since a million loads would take minutes. */
    @Override
    public void seed(String cache, List<?> keys, Payload payload) {
        IMap<byte[], byte[]> map = client.getMap(cache(cache).getMapName());
        byte[] firstKey = codec.encode(keys.get(0)).bytes();
        map.delete(firstKey);
        cache(cache).dropNearCopies();
        cache(cache).get(keys.get(0), payload::create);
        cache(cache).dropNearCopies();
        byte[] entry = map.get(firstKey);
        for (List<?> batch : RankedKeys.batches(keys, BATCH)) {
            IdentityHashMap<byte[], byte[]> entries = new IdentityHashMap<>();
            batch.forEach(key -> entries.put(codec.encode(key).bytes(), entry));
            map.putAll(entries);
        }
    }

    @Override
    public void fetch(String cache, List<?> keys, Payload payload) {
        for (List<?> batch : RankedKeys.batches(keys, BATCH)) {
            cache(cache).getAll(batch, missing -> {
                throw new IllegalStateException(missing.size() + " seeded keys were not found");
            });
        }
    }

    /** Removals and confirmations follow their callers, and one thread sets the lifetimes of new entries, in their order. */
    @Override
    public void settle(String cache, Object lastKey) {
        ((DefaultNearCacheManager) manager).settle();
        IMap<byte[], byte[]> map = client.getMap(cache(cache).getMapName());
        Waits.until("the entry's lifetime", () -> {
            EntryView<byte[], byte[]> entry =
                    map.getEntryView(codec.encode(lastKey).bytes());
            return entry == null || entry.getTtl() != Long.MAX_VALUE;
        });
    }

    @Override
    public long countShared(String cache, List<?> keys) {
        return RankedKeys.batches(keys, BATCH).stream()
                .mapToLong(
                        batch -> cache(cache).getAll(batch, missing -> Map.of()).size())
                .sum();
    }

    @Override
    public long nearSize(String cache) {
        return cache(cache).getStatistics().size();
    }

    @Override
    public long nearHits(String cache) {
        return cache(cache).getStatistics().nearHits();
    }

    @Override
    public long nearMisses(String cache) {
        NearCacheStatistics statistics = cache(cache).getStatistics();
        return statistics.remoteHits() + statistics.misses();
    }

    @Override
    public void close() {
        // A write that was only queued would have looked fast, and takes an outage.
        Assert.state(manager.getStatus().outageCause() == null, "The cluster is away");
        Waits.until("the last confirmation", () -> manager.getStatus().pendingWrites() == 0);
        context.close();
        client.shutdown();
    }
}
