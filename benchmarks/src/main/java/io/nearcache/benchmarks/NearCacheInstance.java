package io.nearcache.benchmarks;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.EntryView;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.cache.DefaultNearCacheManager;
import io.nearcache.internal.cache.SettingsRules;
import io.nearcache.internal.codec.KeyCodec;
import io.nearcache.internal.remote.ClientTuning;
import java.time.Duration;
import java.util.IdentityHashMap;
import java.util.List;

/** Near Cache with its defaults, statistics and audit included, on a client that is tuned as the starter's is. */
final class NearCacheInstance implements Instance {

    static final String PREFIX = "benchmarks";

    /** Longer than the default, which several JVMs that start at once can miss. A call costs the same with either. */
    private static final Duration REMOTE_TIMEOUT = Duration.ofSeconds(10);

    private final KeyCodec codec = new KeyCodec();
    private final HazelcastInstance client;
    private final DefaultNearCacheManager manager;

    NearCacheInstance(String memberAddress, Settings settings) {
        client = HazelcastClient.newHazelcastClient(ClientTuning.apply(Member.clientConfig(memberAddress)));
        manager = new DefaultNearCacheManager(client, new SettingsRules(), Payload.class.getClassLoader(), null);
        manager.configureManager(builder -> builder.appPrefix(PREFIX)
                .remoteTimeout(REMOTE_TIMEOUT)
                .allowedPackages(List.of(Payload.class.getPackageName())));
        manager.configureDefaults(builder -> configure(builder, settings));
        manager.start();
        Waits.until("the connection", () -> manager.getStatus().outageCause() == null);
    }

    private static void configure(NearCacheSettings.Builder builder, Settings settings) {
        builder.evictionSize(settings.size());
        if (settings.keyDirectory() != null) {
            builder.preloaderEnabled(true).preloaderDirectory(settings.keyDirectory());
        }
        switch (settings.variant()) {
            case DEFAULT -> {}
            case TTL -> builder.timeToLive(Settings.TIME_TO_LIVE);
            case BINARY -> builder.inMemoryFormat(InMemoryFormat.BINARY);
            case NATIVE -> builder.inMemoryFormat(InMemoryFormat.NATIVE);
            case LRU -> builder.evictionPolicy(EvictionPolicy.LRU);
            case LFU -> builder.evictionPolicy(EvictionPolicy.LFU);
            case RANDOM -> builder.evictionPolicy(EvictionPolicy.RANDOM);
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
        for (List<?> batch : Keys.batches(keys, BATCH)) {
            IdentityHashMap<byte[], byte[]> entries = new IdentityHashMap<>();
            batch.forEach(key -> entries.put(codec.encode(key).bytes(), entry));
            map.putAll(entries);
        }
    }

    @Override
    public void fetch(String cache, List<?> keys, Payload payload) {
        for (List<?> batch : Keys.batches(keys, BATCH)) {
            cache(cache).getAll(batch, missing -> {
                throw new IllegalStateException(missing.size() + " seeded keys were not found");
            });
        }
    }

    /** One thread sets the lifetimes of new entries, in their order. */
    @Override
    public void settle(String cache, Object lastKey) {
        IMap<byte[], byte[]> map = client.getMap(cache(cache).getMapName());
        Waits.until("the entry's lifetime", () -> {
            EntryView<byte[], byte[]> entry =
                    map.getEntryView(codec.encode(lastKey).bytes());
            return entry == null || entry.getTtl() != Long.MAX_VALUE;
        });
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
        // A write that was only queued would have looked fast.
        Checks.equal("pending writes", 0, manager.getStatus().pendingWrites());
        manager.close();
        client.shutdown();
    }
}
