package io.nearcache.outage;

import static org.awaitility.Awaitility.await;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheStatus;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.testing.CachedMethods;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.Consumer;
import org.awaitility.core.ConditionFactory;
import org.springframework.context.ConfigurableApplicationContext;

/** One instance of an application with one cache. */
final class Application implements AutoCloseable {

    static final String PREFIX = "shop";

    /** Longer than any test waits, so that a time set to it plays no part. */
    static final Duration LONG = Duration.ofMinutes(10);

    final Network network;
    final TestClock clock = new TestClock();
    final NearCacheManager manager;
    final NearCache cache;
    final CachedMethods methods;
    private final ConfigurableApplicationContext context;

    Application(HazelcastInstance hazelcast, Network network, Consumer<NearCacheManagerSettings.Builder> settings) {
        this.network = network;
        manager = new DefaultNearCacheManager(
                hazelcast, new SettingsRules(), getClass().getClassLoader(), null, clock);
        manager.configureManager(defaults -> settings.accept(defaults.appPrefix(PREFIX)
                .remoteTimeout(Duration.ofSeconds(5))
                .maxStaleness(LONG)
                // The audit would repair what these tests are there to find.
                .auditEnabled(false)));
        context = CachedMethods.context(manager);
        cache = manager.getCache(CachedMethods.CACHE);
        methods = context.getBean(CachedMethods.class);
    }

    static ConditionFactory eventually() {
        return await().atMost(Duration.ofMinutes(2)).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(20));
    }

    /** Calls a cached method while the database holds this value. */
    String read(String key, String inDatabase) {
        return methods.plain(key, () -> inDatabase);
    }

    /** Makes sure that both tiers hold the value for each key, and that there are no other near copies. */
    void hold(String value, String... keys) {
        eventually().until(() -> {
            Arrays.stream(keys).forEach(key -> read(key, value));
            // A copy that is then found again has come from the cluster.
            cache.dropNearCopies();
            return Arrays.stream(keys)
                    .allMatch(key -> value.equals(cache.get(key, String.class)) && cache.hasNearCopy(key));
        });
    }

    NearCacheStatus status() {
        return manager.getStatus();
    }

    void awaitOutage() {
        eventually().until(() -> status().outageCause() != null);
    }

    /** Waits until the application uses the cluster, and has delivered all its writes. */
    Application awaitConnected() {
        eventually().until(this::isConnected);
        return this;
    }

    boolean isConnected() {
        NearCacheStatus status = status();
        return status.outageCause() == null && status.trusted() && status.pendingWrites() == 0;
    }

    @Override
    public void close() {
        context.close();
    }
}
