package io.nearcache.benchmarks.subject;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.EvictionPolicy;
import com.hazelcast.config.InMemoryFormat;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.nearcache.NearCacheStats;
import com.hazelcast.spring.cache.HazelcastCacheManager;
import io.nearcache.benchmarks.support.Member;
import io.nearcache.internal.remote.link.ClientTuning;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** hazelcast-spring over a client with Hazelcast's own near cache. */
public final class HazelcastSpringInstance implements Instance {

    private static final long READ_TIMEOUT_MILLIS = 1000;

    private final Subject subject;
    private final HazelcastInstance client;
    private final HazelcastCacheManager manager;

    HazelcastSpringInstance(Subject subject, String memberAddress, Settings settings) {
        this.subject = subject;
        ClientConfig config = Member.clientConfig(memberAddress);
        if (settings.variant() != CacheVariant.REMOTE_ONLY) {
            config.addNearCacheConfig(nearCache(subject, settings));
        }
        if (subject == Subject.HAZELCAST_TUNED) {
            ClientTuning.apply(config);
        }
        if (subject == Subject.HAZELCAST_COMPACT) {
            Payload.CLASSES.forEach(config.getSerializationConfig().getCompactSerializationConfig()::addClass);
        }
        client = HazelcastClient.newHazelcastClient(config);
        manager = new HazelcastCacheManager(client);
        if (subject == Subject.HAZELCAST_TIMEOUT) {
            manager.setDefaultReadTimeout(READ_TIMEOUT_MILLIS);
        }
    }

    private static NearCacheConfig nearCache(Subject subject, Settings settings) {
        NearCacheConfig config = new NearCacheConfig("default");
        config.getEvictionConfig().setSize(settings.size());
        if (subject == Subject.HAZELCAST_TUNED) {
            config.setInMemoryFormat(InMemoryFormat.OBJECT);
        }
        if (settings.keyDirectory() != null) {
            config.getPreloaderConfig()
                    .setEnabled(true)
                    .setDirectory(settings.keyDirectory().toString())
                    .setStoreInitialDelaySeconds(3)
                    .setStoreIntervalSeconds(3);
        }
        switch (settings.variant()) {
            case TTL -> config.setTimeToLiveSeconds((int) Settings.TIME_TO_LIVE.toSeconds());
            case LRU -> config.getEvictionConfig().setEvictionPolicy(EvictionPolicy.LRU);
            case LFU -> config.getEvictionConfig().setEvictionPolicy(EvictionPolicy.LFU);
            case RANDOM -> config.getEvictionConfig().setEvictionPolicy(EvictionPolicy.RANDOM);
            default -> {}
        }
        return config;
    }

    @Override
    public Subject subject() {
        return subject;
    }

    @Override
    public CacheManager manager() {
        return manager;
    }

    @Override
    public Cache cache(String name) {
        return Objects.requireNonNull(manager.getCache(name));
    }

    @Override
    public void seed(String cache, List<?> keys, Payload payload) {
        Object value = payload.create();
        for (List<?> batch : RankedKeys.batches(keys, BATCH)) {
            Map<Object, Object> entries = new HashMap<>();
            batch.forEach(key -> entries.put(key, value));
            client.getMap(cache).putAll(entries);
        }
    }

    @Override
    public void fetch(String cache, List<?> keys, Payload payload) {
        for (List<?> batch : RankedKeys.batches(keys, BATCH)) {
            client.getMap(cache).getAll(new HashSet<>(batch));
        }
    }

    @Override
    public long countShared(String cache, List<?> keys) {
        return client.getMap(cache).getAll(new HashSet<>(keys)).size();
    }

    @Override
    public long nearSize(String cache) {
        return statistics(cache).getOwnedEntryCount();
    }

    @Override
    public long nearHits(String cache) {
        return statistics(cache).getHits();
    }

    @Override
    public long nearMisses(String cache) {
        return statistics(cache).getMisses();
    }

    /** Returns the number of keys that the preloader last stored. */
    public long storedKeys(String cache) {
        return statistics(cache).getLastPersistenceKeyCount();
    }

    private NearCacheStats statistics(String cache) {
        return client.getMap(cache).getLocalMapStats().getNearCacheStats();
    }

    @Override
    public void close() {
        client.shutdown();
    }
}
