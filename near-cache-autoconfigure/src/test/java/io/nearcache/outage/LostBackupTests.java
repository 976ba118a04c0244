package io.nearcache.outage;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.config.EvictionPolicy;
import com.hazelcast.config.MaxSizePolicy;
import io.nearcache.NearCache;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A member drops entries for room on its own, and its backup others. Then the keys are evicted, and that member is lost. */
@Tag("full")
class LostBackupTests {

    private static final int KEYS = 1000;

    private final AtomicInteger members = new AtomicInteger();

    /** The first member has less room, as with a smaller heap. */
    @AutoClose
    private final TestCluster cluster = new TestCluster(config -> config.getMapConfig("nearcache.shop.rows")
                    .getEvictionConfig()
                    .setEvictionPolicy(EvictionPolicy.LRU)
                    .setMaxSizePolicy(MaxSizePolicy.PER_PARTITION)
                    .setSize(members.getAndIncrement() == 0 ? 10 : KEYS))
            .addMembers(2);

    @ParameterizedTest
    @ValueSource(strings = {"evict", "evictIfPresent", "clear", "pattern"})
    void noEvictedValueComesBackFromTheBackup(String write) {
        Application application = cluster.client(settings -> {});
        NearCache cache = application.cache;
        List<String> keys =
                IntStream.range(0, KEYS).mapToObj(key -> "key " + key).toList();
        keys.forEach(key -> application.read(key, "old"));
        assertThat(cluster.member(1).getMap(cache.getMapName()).size()).isLessThan(KEYS * 9 / 10);

        switch (write) {
            case "evict" -> keys.forEach(cache::evict);
            case "evictIfPresent" -> keys.forEach(cache::evictIfPresent);
            case "clear" -> cache.clear();
            default -> IntStream.range(0, 20).forEach(first -> cache.evictMatching("key " + first + "*"));
        }
        application.awaitConnected();
        cluster.kill(cluster.member(0));
        cluster.addMembers(0);

        Application.eventually()
                .atMost(Duration.ofSeconds(20))
                .until(() -> cluster.member(0).getMap(cache.getMapName()).isEmpty());
        application.awaitConnected();
        assertThat(keys).allMatch(key -> application.read(key, "new").equals("new"));
    }
}
