package io.nearcache.internal.hazelcast;

import com.hazelcast.config.Config;
import com.hazelcast.config.EvictionPolicy;
import com.hazelcast.config.MapConfig;
import com.hazelcast.config.MaxSizePolicy;
import com.hazelcast.config.MergePolicyConfig;
import com.hazelcast.config.RingbufferConfig;
import com.hazelcast.spi.merge.DiscardMergePolicy;

/** The settings of our maps and logs, on the members that Near Cache starts. */
final class ServerSettings {

    static final String NAME_PREFIX = "nearcache.";

    /** It applies only where {@link HeapGuard} cannot take over. */
    private static final int HEAP_PERCENT_OF_ONE_MAP = 10;

    private ServerSettings() {}

    static Config addTo(Config config) {
        MapConfig maps = new MapConfig(NAME_PREFIX + "*").setMergePolicyConfig(discard());
        maps.getEvictionConfig()
                .setEvictionPolicy(EvictionPolicy.LRU)
                .setMaxSizePolicy(MaxSizePolicy.USED_HEAP_PERCENTAGE)
                .setSize(HEAP_PERCENT_OF_ONE_MAP);
        return config.addMapConfig(maps)
                .addRingBufferConfig(new RingbufferConfig(NAME_PREFIX + "*").setMergePolicyConfig(discard()));
    }

    private static MergePolicyConfig discard() {
        return new MergePolicyConfig().setPolicy(DiscardMergePolicy.class.getName());
    }
}
