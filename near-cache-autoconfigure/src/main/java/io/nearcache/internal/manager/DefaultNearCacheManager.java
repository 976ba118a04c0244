package io.nearcache.internal.manager;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheScope;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatus;
import io.nearcache.ValueCodec;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.change.ScopeTags;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.diagnosis.Diagnostics;
import io.nearcache.internal.diagnosis.Observations;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.engine.RowTracker;
import io.nearcache.internal.spring.Refreshes;
import io.nearcache.internal.spring.SpringCache;
import io.nearcache.internal.spring.Transactions;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.task.TaskDecorator;
import org.springframework.util.Assert;
import org.springframework.util.function.SingletonSupplier;

/**
 * Makes the caches, and starts and stops what they share. It starts at its first use if that comes before the context
 * does. While it is stopped, the caches work as in an outage. It never shuts Hazelcast down.
 */
public final class DefaultNearCacheManager
        implements NearCacheManager, Engines, Diagnostics.Source, Transactions.Owner, SmartLifecycle, AutoCloseable {

    /** Before anything that serves requests, and so stopped after it. */
    private static final int PHASE = Integer.MIN_VALUE + 1000;

    private final Supplier<HazelcastInstance> hazelcast;
    private final SettingsRules rules;
    private final ClassLoader classLoader;
    private final @Nullable ValueCodec codec;
    private final Clock clock;
    private final Map<String, ManagedCache> caches = new ConcurrentHashMap<>();
    private final ReentrantLock lock = new ReentrantLock();
    private final Observations observations = new Observations();

    // Guarded by the lock.
    private final NearCacheManagerSettings.Builder settings = NearCacheManagerSettings.builder();
    private final List<Consumer<NearCache>> listeners = new ArrayList<>();
    private boolean closed;

    private volatile @Nullable Assembly assembly;
    private volatile @Nullable RowTracker rows;
    private volatile Scopes scopes = Scopes.NONE;
    private volatile boolean everStarted;
    private volatile Map<String, Boolean> declared = Map.of();
    private volatile boolean running;
    private volatile boolean runsUntilClosed;
    private volatile boolean listsOthersCaches = true;
    private volatile Supplier<@Nullable String> buildVersion = () -> null;
    private volatile Supplier<TaskDecorator> decorator = () -> task -> task;

    private final Transactions transactions =
            new Transactions(() -> getSettings().transactionAware());
    private final Supplier<Refreshes> refreshes =
            SingletonSupplier.of(() -> new Refreshes(assembly().refreshes(), () -> decorator.get()))::obtain;
    private final Supplier<NearCache> tags =
            SingletonSupplier.of(() -> toCache(assembly().tags()))::obtain;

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
        this(() -> hazelcast, rules, classLoader, codec, clock);
    }

    /** The instance is asked for once, when the manager is first used, so it may still be starting. */
    public DefaultNearCacheManager(
            Supplier<HazelcastInstance> hazelcast,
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
        return managed(name).cache;
    }

    @Override
    public Engine engine(String name) {
        return managed(name).engine;
    }

    @Override
    public Engine tagEngine() {
        startIfNew();
        return assembly().tags();
    }

    @Override
    public Transactions transactions() {
        return transactions;
    }

    @Override
    public BooleanSupplier watch(String tag) {
        startIfNew();
        return assembly().watch(tag);
    }

    @Override
    public boolean hasStrictTracking() {
        return caches.values().stream()
                .anyMatch(cache ->
                        cache.engine.isStrict() && cache.engine.settings().trackReads());
    }

    @Override
    public void evictTag(String tag) {
        tags().evict(requireTag(tag));
    }

    @Override
    public void evictScope(String tenant) {
        Assert.notNull(tenant, "Name the tenant. To end the entries of threads with none, clear their caches");
        // It waits for the map, or else the tenant's next puts would be refused.
        tags().evictIfPresent(ScopeTags.ofScope(Scopes.nameOf(tenant)));
    }

    @Override
    public void dependOn(String tag) {
        requireTag(tag);
        Optional.ofNullable(ReadSet.current()).ifPresent(reads -> reads.tag(scopes.tagHere(tag)));
    }

    @Override
    public <T extends @Nullable Object> T untracked(Supplier<T> work) {
        return ReadSet.untracked(work);
    }

    @Override
    public void evictTable(String table) {
        String name = RowTags.bareName(table);
        Assert.isTrue(
                !name.isEmpty() && name.length() <= Terms.MAX_TAG_LENGTH,
                "Give the name of one table or view, such as orders or shop.orders");
        tags().evictAll(Stream.concat(RowTags.toEvict(name).stream(), Stream.of(RowTags.SCHEMA))
                .toList());
    }

    /** Says that SQL is turned into tags. This must come before the first use. */
    public void trackRows(RowTracker tracker) {
        rows = tracker;
    }

    /** Sets what tells the tenant. This must come before the first use. */
    public void scopeBy(NearCacheScope scope) {
        Assert.state(assembly == null, "The near cache is already in use. Set its scope before any getCache");
        scopes = new Scopes(scope);
    }

    @Override
    public Scopes scopes() {
        return scopes;
    }

    /** Returns the cache whose keys are tags, and whose evicts are theirs. */
    public NearCache tags() {
        startIfNew();
        return tags.get();
    }

    @Override
    public Diagnostics diagnostics() {
        return assembly().diagnostics();
    }

    public Observations observations() {
        return observations;
    }

    /** Takes the caches that annotations name, each with whether any of those fills it. */
    public void declare(Map<String, Boolean> fills) {
        declared = Map.copyOf(fills);
    }

    /** Sets what carries a caller's context to a refresh in the background. */
    public void decorateRefreshes(Supplier<TaskDecorator> decorator) {
        this.decorator = decorator;
    }

    /** Sets what gives the version of each cache that has none of its own. */
    public void versionBy(Supplier<@Nullable String> build) {
        buildVersion = build;
    }

    /** Says whether the names include those that only other instances use. Whoever lists them is likely to create them all. */
    public void listOthersCaches(boolean wanted) {
        listsOthersCaches = wanted;
    }

    @Override
    public Collection<String> getCacheNames() {
        Set<String> names = new TreeSet<>(namesInUse());
        if (running && listsOthersCaches) {
            assembly().cachesInCluster().stream()
                    .filter(name -> !name.startsWith("\0"))
                    .forEach(names::add);
        }
        return List.copyOf(names);
    }

    /** Returns the names of the caches that this instance has made. */
    public Set<String> namesInUse() {
        return Set.copyOf(caches.keySet());
    }

    @Override
    public void configureManager(Consumer<NearCacheManagerSettings.Builder> changes) {
        run(() -> {
            Assert.state(
                    assembly == null,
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
        Assembly current = assembly;
        return current != null ? current.settings() : call(settings::build);
    }

    @Override
    public NearCacheStatus getStatus() {
        return assembly().status();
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
        assembly().awaitConnection(connection);
    }

    @Override
    public void stop() {
        if (!runsUntilClosed) {
            run(this::end);
        }
    }

    /** Waits for this instance's fills and writes so far, and until it has heard those that the log then holds. */
    public void settle() {
        assembly().settle();
    }

    /** Leaves the stop to {@link #close}. */
    public void runUntilClosed() {
        runsUntilClosed = true;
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
            end();
            Assembly current = assembly;
            if (!closed && current != null) {
                current.close();
            }
            closed = true;
        });
    }

    private static String requireTag(String tag) {
        Assert.isTrue(
                Terms.isTag(tag),
                () -> "A tag must have from 1 to " + Terms.MAX_TAG_LENGTH + " characters, but this one has "
                        + tag.length() + ". It may not start with NUL");
        return tag;
    }

    private ManagedCache managed(String name) {
        ManagedCache managed = caches.get(name);
        return managed != null ? managed : create(name);
    }

    private void startIfNew() {
        if (!everStarted) {
            start();
        }
    }

    private NearCache toCache(Engine engine) {
        return new SpringCache(engine, engine.holdsTags() ? scopes : engine.scopes(), transactions, refreshes.get());
    }

    private ManagedCache create(String name) {
        Assert.isTrue(
                !name.startsWith("\0"),
                "The names of caches that start with the character NUL are reserved. Choose another");
        startIfNew();
        List<Consumer<NearCache>> toTell = new ArrayList<>();
        ManagedCache managed = call(() -> {
            ManagedCache existing = caches.get(name);
            if (existing != null) {
                return existing;
            }
            Engine opened = assembly().open(name, rules.resolve(name, buildVersion));
            ManagedCache created = new ManagedCache(opened, toCache(opened));
            caches.put(name, created);
            toTell.addAll(listeners);
            return created;
        });
        toTell.forEach(listener -> listener.accept(managed.cache));
        return managed;
    }

    private Assembly assembly() {
        Assembly current = assembly;
        return current != null ? current : call(this::build);
    }

    private Assembly build() {
        Assert.state(!closed, "The near cache is closed");
        Assembly current = assembly;
        if (current == null) {
            current = new Assembly(
                    hazelcast.get(),
                    settings.build(),
                    classLoader,
                    codec,
                    rows,
                    observations,
                    () -> declared,
                    scopes,
                    clock);
            assembly = current;
        }
        return current;
    }

    /** Starts, and returns what completes when the cluster can be used, or at once if it was running. */
    private CompletableFuture<?> begin() {
        Assembly current = build();
        if (running) {
            return CompletableFuture.completedFuture(null);
        }
        everStarted = true;
        running = true;
        return current.start();
    }

    private void end() {
        Assembly current = assembly;
        if (running && current != null) {
            running = false;
            current.stop();
        }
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

    private record ManagedCache(Engine engine, NearCache cache) {}
}
