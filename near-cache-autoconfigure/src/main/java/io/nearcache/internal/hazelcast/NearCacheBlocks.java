package io.nearcache.internal.hazelcast;

import com.hazelcast.client.impl.clientside.HazelcastClientProxy;
import com.hazelcast.cluster.Member;
import com.hazelcast.config.EvictionConfig;
import com.hazelcast.config.MapConfig;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.config.NearCachePreloaderConfig;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.internal.manager.SettingsRules.Migrated;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Turns the {@code near-cache} blocks of the application's Hazelcast configuration into settings. */
public final class NearCacheBlocks {

    private static final Log log = LogFactory.getLog(NearCacheBlocks.class);

    private final HazelcastInstance hazelcast;
    private final Set<String> reported = ConcurrentHashMap.newKeySet();

    public NearCacheBlocks(HazelcastInstance hazelcast) {
        this.hazelcast = hazelcast;
    }

    /** Returns rules that start from the application's Hazelcast configuration. */
    public SettingsRules toRules() {
        SettingsRules rules = new SettingsRules(this::find);
        rules.addInherited(this::inheritLifetime);
        return rules;
    }

    /** Returns the block that Hazelcast would give a map of this name. */
    @Nullable
    public Migrated find(String cacheName) {
        // No public interface gives the configuration of a client, and its bean or file is not always at hand.
        if (hazelcast instanceof HazelcastClientProxy client) {
            NearCacheConfig block = client.getClientConfig().getNearCacheConfig(cacheName);
            return block == null ? null : migrate(block.getName(), block);
        }
        if (hazelcast.getLocalEndpoint() instanceof Member) {
            MapConfig map = hazelcast.getConfig().findMapConfig(cacheName);
            return map.getNearCacheConfig() == null ? null : migrate(map.getName(), map.getNearCacheConfig());
        }
        return null;
    }

    /** Hands on the lifetime that a member would give a map of this name. A client does not know it. */
    private void inheritLifetime(String cacheName, NearCacheSettings.Builder builder) {
        if (!(hazelcast instanceof HazelcastClientProxy) && hazelcast.getLocalEndpoint() instanceof Member) {
            MapConfig map = hazelcast.getConfig().findMapConfig(cacheName);
            IntStream.of(map.getTimeToLiveSeconds(), map.getMaxIdleSeconds())
                    .filter(seconds -> seconds > 0)
                    .min()
                    .ifPresent(seconds -> builder.fallbackTimeToLive(Duration.ofSeconds(seconds)));
        }
    }

    private Migrated migrate(String name, NearCacheConfig block) {
        EvictionConfig eviction = block.getEvictionConfig();
        boolean comparator = eviction.getComparator() != null || eviction.getComparatorClassName() != null;
        if (comparator && reported.add(name)) {
            log.warn("The eviction comparator of Hazelcast's near cache '" + name + "' is not carried over. Its caches"
                    + " use eviction.policy instead.");
        }
        return new Migrated(!name.equals(NearCacheConfig.DEFAULT_NAME), builder -> copy(block, builder));
    }

    private static void copy(NearCacheConfig block, NearCacheSettings.Builder builder) {
        EvictionConfig eviction = block.getEvictionConfig();
        NearCachePreloaderConfig preloader = block.getPreloaderConfig();
        builder.inMemoryFormat(InMemoryFormat.valueOf(block.getInMemoryFormat().name()))
                .serializeKeys(block.isSerializeKeys())
                .invalidateOnChange(block.isInvalidateOnChange())
                .cacheLocalEntries(block.isCacheLocalEntries())
                .localUpdatePolicy(
                        LocalUpdatePolicy.valueOf(block.getLocalUpdatePolicy().name()))
                .timeToLive(Duration.ofSeconds(block.getTimeToLiveSeconds()))
                .maxIdle(Duration.ofSeconds(block.getMaxIdleSeconds()))
                .evictionPolicy(
                        EvictionPolicy.valueOf(eviction.getEvictionPolicy().name()))
                .maxSizePolicy(maxSizePolicy(eviction))
                .evictionSize(Math.max(1, eviction.getSize()))
                .preloaderEnabled(preloader.isEnabled())
                .preloaderStoreInitialDelay(Duration.ofSeconds(preloader.getStoreInitialDelaySeconds()))
                .preloaderStoreInterval(Duration.ofSeconds(preloader.getStoreIntervalSeconds()));
        if (StringUtils.hasText(preloader.getDirectory())) {
            builder.preloaderDirectory(Path.of(preloader.getDirectory()));
        }
    }

    private static MaxSizePolicy maxSizePolicy(EvictionConfig eviction) {
        for (MaxSizePolicy policy : MaxSizePolicy.values()) {
            if (policy.name().equals(eviction.getMaxSizePolicy().name())) {
                return policy;
            }
        }
        throw new IllegalArgumentException("the max-size-policy of a Hazelcast near-cache block must be ENTRY_COUNT or"
                + " one for native memory, but is '" + eviction.getMaxSizePolicy() + "'");
    }
}
