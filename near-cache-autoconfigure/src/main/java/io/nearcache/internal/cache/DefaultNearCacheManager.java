package io.nearcache.internal.cache;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatus;
import io.nearcache.ValueCodec;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.context.SmartLifecycle;
import org.springframework.util.Assert;

/**
 * Makes the caches, and starts and stops what they share. It starts at its first use if that comes before the context
 * does. While it is stopped, the caches work as in an outage. It never shuts Hazelcast down.
 */
public final class DefaultNearCacheManager implements NearCacheManager, SmartLifecycle, AutoCloseable {

    /** Before anything that serves requests, and so stopped after it. */
    private static final int PHASE = Integer.MIN_VALUE + 1000;

    /** A client's first connection, in a cold JVM, takes far longer than a call. */
    private static final int CONNECT_TIME_IN_TIMEOUTS = 5;

    private final HazelcastInstance hazelcast;
    private final SettingsRules rules;
    private final ClassLoader classLoader;
    private final @Nullable ValueCodec codec;
    private final Clock clock;
    private final Map<String, ManagedCache> caches = new ConcurrentHashMap<>();
    private final ReentrantLock lock = new ReentrantLock();

    // Guarded by the lock.
    private final NearCacheManagerSettings.Builder settings = NearCacheManagerSettings.builder();
    private final List<Consumer<NearCache>> listeners = new ArrayList<>();
    private @Nullable Housekeeping housekeeping;
    private boolean closed;

    private volatile @Nullable Engine engine;
    private volatile boolean everStarted;
    private volatile boolean running;

    public DefaultNearCacheManager(
            HazelcastInstance hazelcast, SettingsRules rules, ClassLoader classLoader, @Nullable ValueCodec codec) {
        this(hazelcast, rules, classLoader, codec, Clock.SYSTEM);
    }

    public DefaultNearCacheManager(
            HazelcastInstance hazelcast,
            SettingsRules rules,
            ClassLoader classLoader,
            @Nullable ValueCodec codec,
            Clock clock) {
        this.hazelcast = hazelcast;
        this.rules = rules;
        this.classLoader = classLoader;
        this.codec = codec;
        this.clock = clock;
    }

    @Override
    public NearCache getCache(String name) {
        ManagedCache managed = caches.get(name);
        return (managed != null ? managed : create(name)).cache;
    }

    @Override
    public Collection<String> getCacheNames() {
        return caches.keySet().stream().sorted().toList();
    }

    @Override
    public void configureManager(Consumer<NearCacheManagerSettings.Builder> changes) {
        run(() -> {
            Assert.state(
                    engine == null,
                    "The near cache is already in use. Call configureManager from a CacheManagerCustomizer, "
                            + "before any getCache");
            changes.accept(settings);
        });
    }

    @Override
    public void configureDefaults(Consumer<NearCacheSettings.Builder> changes) {
        rules.addDefaults(changes);
    }

    @Override
    public void configureCache(String nameOrPattern, Consumer<NearCacheSettings.Builder> changes) {
        rules.add(nameOrPattern, changes);
    }

    @Override
    public NearCacheManagerSettings getSettings() {
        Engine current = engine;
        return current != null ? current.settings : call(settings::build);
    }

    @Override
    public NearCacheStatus getStatus() {
        return Status.of(engine());
    }

    @Override
    public void onEachCache(Consumer<NearCache> listener) {
        call(() -> {
                    listeners.add(listener);
                    return List.copyOf(caches.values());
                })
                .forEach(managed -> listener.accept(managed.cache));
    }

    @Override
    public void start() {
        CompletableFuture<?> connection = call(this::begin);
        Duration time = getSettings().remoteTimeout().multipliedBy(CONNECT_TIME_IN_TIMEOUTS);
        if (!EventLoops.isCurrentThread() && !Deadline.in(time).await(connection)) {
            engine().link.goDown("no connection " + time.toMillis() + " ms after the start");
        }
    }

    @Override
    public void stop() {
        run(() -> {
            Engine current = engine;
            if (running && current != null && housekeeping != null) {
                running = false;
                housekeeping.stop();
                caches.values().forEach(ManagedCache::storeKeys);
                current.coherence.stop();
            }
        });
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    @Override
    public int getPhase() {
        return PHASE;
    }

    @Override
    public void close() {
        run(() -> {
            stop();
            Engine current = engine;
            if (!closed && current != null) {
                current.close();
            }
            closed = true;
        });
    }

    private ManagedCache create(String name) {
        if (!everStarted) {
            start();
        }
        List<Consumer<NearCache>> toTell = new ArrayList<>();
        ManagedCache managed = call(() -> {
            ManagedCache existing = caches.get(name);
            if (existing != null) {
                return existing;
            }
            ManagedCache created = ManagedCache.create(name, rules.resolve(name), engine());
            caches.put(name, created);
            toTell.addAll(listeners);
            return created;
        });
        toTell.forEach(listener -> listener.accept(managed.cache));
        return managed;
    }

    private Engine engine() {
        Engine current = engine;
        return current != null ? current : call(this::build);
    }

    private Engine build() {
        Assert.state(!closed, "The near cache is closed");
        Engine current = engine;
        if (current == null) {
            current = new Engine(hazelcast, settings.build(), classLoader, codec, clock);
            housekeeping = new Housekeeping(current, caches.values());
            current.background.execute(current.values::warmUp);
            engine = current;
        }
        return current;
    }

    /** Starts, and returns what completes when the cluster can be used, or at once if it was running. */
    private CompletableFuture<?> begin() {
        Engine current = build();
        if (running) {
            return CompletableFuture.completedFuture(null);
        }
        everStarted = true;
        running = true;
        Objects.requireNonNull(housekeeping).start();
        return current.coherence.start();
    }

    private void run(Runnable action) {
        call(() -> {
            action.run();
            return true;
        });
    }

    private <T> T call(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }
}
