package io.nearcache.testing;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static io.nearcache.testing.TestHazelcast.uniqueName;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.ValueCodec;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Makes the cache managers of one test, which share a prefix of their own, and closes them after it. */
public final class Managers implements AfterEachCallback, AutoCloseable {

    private final String prefix = uniqueName();
    private final List<DefaultNearCacheManager> managers = new ArrayList<>();

    private Clock clock = Clock.SYSTEM;
    private Consumer<NearCacheManagerSettings.Builder> changes = settings -> {};

    /** Gives the managers that are made from now on a clock of their own. */
    public SteppedClock stopTime() {
        SteppedClock stepped = new SteppedClock();
        clock = stepped;
        return stepped;
    }

    /** Changes the settings of the managers that are made from now on. */
    public void configure(Consumer<NearCacheManagerSettings.Builder> more) {
        changes = changes.andThen(more);
    }

    /** Returns the cache "rows" of a new instance on the shared member. */
    public NearCache cache(Consumer<NearCacheSettings.Builder> settings) {
        DefaultNearCacheManager manager = manager(sharedMember());
        manager.configureDefaults(settings);
        return manager.getCache("rows");
    }

    public NearCache cache() {
        return cache(settings -> {});
    }

    /** Returns a manager whose times are so long that a busy machine is never taken for an outage. */
    public DefaultNearCacheManager manager(HazelcastInstance hazelcast) {
        return manager(hazelcast, getClass().getClassLoader(), null);
    }

    public DefaultNearCacheManager manager(HazelcastInstance hazelcast, ClassLoader classLoader, ValueCodec codec) {

        var manager = new DefaultNearCacheManager(hazelcast, new SettingsRules(), classLoader, codec, clock);
        manager.configureManager(settings -> settings.appPrefix(prefix)
                .remoteTimeout(Duration.ofSeconds(30))
                .leaseTime(Duration.ofMinutes(2))
                .maxStaleness(Duration.ofDays(1))
                .allowedPackages(List.of("io.nearcache")));
        manager.configureManager(changes);
        managers.add(manager);
        return manager;
    }

    /** Waits until every fill and write so far has reached every manager, so that no late notice drops what a test loads next. */
    public void settle() {
        for (int round = 0; round < 2; round++) {
            managers.stream().filter(DefaultNearCacheManager::isRunning).forEach(DefaultNearCacheManager::settle);
        }
    }

    public DefaultNearCacheManager latest() {
        return managers.get(managers.size() - 1);
    }

    public Ringbuffer<Object> log(HazelcastInstance hazelcast) {
        return hazelcast.getRingbuffer("nearcache." + prefix);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        close();
    }

    @Override
    public void close() {
        managers.forEach(DefaultNearCacheManager::close);
        managers.clear();
    }
}
