package io.nearcache.internal.manager;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.NearCacheStatus;
import io.nearcache.ValueCodec;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.Coherence;
import io.nearcache.internal.coherence.Removals;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.diagnosis.Diagnostics;
import io.nearcache.internal.diagnosis.Histories;
import io.nearcache.internal.diagnosis.Observations;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.engine.CacheListener;
import io.nearcache.internal.engine.Counters;
import io.nearcache.internal.engine.Drafts;
import io.nearcache.internal.engine.Encoder;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Fills;
import io.nearcache.internal.engine.Inspector;
import io.nearcache.internal.engine.Lifespans;
import io.nearcache.internal.engine.LoadsUnderWay;
import io.nearcache.internal.engine.MapWrites;
import io.nearcache.internal.engine.NearTier;
import io.nearcache.internal.engine.ReadPath;
import io.nearcache.internal.engine.RowTracker;
import io.nearcache.internal.engine.SharedTier;
import io.nearcache.internal.engine.Store;
import io.nearcache.internal.engine.Tags;
import io.nearcache.internal.engine.TieredEngine;
import io.nearcache.internal.engine.WaitGraph;
import io.nearcache.internal.engine.Workers;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.near.NearStores;
import io.nearcache.internal.preload.KeyFile;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.entry.AtomicEntries;
import io.nearcache.internal.remote.entry.EntryTokens;
import io.nearcache.internal.remote.entry.LeaseKeeper;
import io.nearcache.internal.remote.entry.SharedEntries;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.map.Lifetimes;
import io.nearcache.internal.remote.map.RemoteMap;
import io.nearcache.internal.upkeep.Audit;
import io.nearcache.internal.upkeep.CacheUpkeep;
import io.nearcache.internal.upkeep.DirectRemovals;
import io.nearcache.internal.upkeep.EagerFetcher;
import io.nearcache.internal.upkeep.Housekeeping;
import io.nearcache.internal.upkeep.Preloader;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

/** Makes the parts that all caches of one manager share, and hands each part of a cache those that it uses. */
final class Assembly implements AutoCloseable {

    private static final int MAX_BACKGROUND_THREADS = 4;
    private static final int MAX_REFRESH_THREADS = 16;

    /** A client's first connection, in a cold JVM, takes far longer than a call. */
    private static final int CONNECT_TIME_IN_TIMEOUTS = 5;

    private final NearCacheManagerSettings settings;
    private final Clock clock;
    private final Threads threads;
    private final KeyCodec keys;
    private final Values values;
    private final NearStores stores;
    private final Cluster cluster;
    private final Link link;
    private final LeaseKeeper leases;
    private final Lifetimes lifetimes;
    private final Coherence coherence;
    private final Workers workers;
    private final WaitGraph waits = new WaitGraph();
    private final Executor background;
    private final Executor refreshes;
    private final Supplier<Opened> tagCache = SingletonSupplier.of(this::openTags)::obtain;
    private final Map<String, Tags.Source> sources = new ConcurrentHashMap<>();
    private final Tags tags;
    private final @Nullable RowTracker rows;
    private final Scopes scopes;
    private final Audit audit;
    private final Observations observations;
    private final Histories histories;
    private final ManagerDiagnostics diagnostics;
    private final Housekeeping housekeeping;

    Assembly(
            HazelcastInstance hazelcast,
            NearCacheManagerSettings settings,
            ClassLoader classLoader,
            @Nullable ValueCodec codec,
            @Nullable RowTracker rows,
            Observations observations,
            Supplier<Map<String, Boolean>> declared,
            Scopes scopes,
            Clock clock) {
        this.observations = observations;
        this.histories = new Histories(clock);
        this.scopes = scopes;
        this.rows = rows;
        this.settings = settings;
        this.clock = clock;
        this.threads = new Threads(classLoader);
        this.keys = new KeyCodec();
        this.values = new Values(
                codec,
                classLoader,
                settings.allowedPackages(),
                settings.maxValueSize().toBytes());
        this.stores = new NearStores(
                keys,
                values,
                settings.nativeMemorySize().toBytes(),
                settings.heapMemorySize().toBytes());
        this.cluster = new Cluster(hazelcast, settings, threads);
        this.link = cluster.link();
        this.leases = new LeaseKeeper(link, threads, settings.leaseTime());
        this.lifetimes = new Lifetimes(link, threads);
        this.coherence = new Coherence(cluster, lifetimes, settings, keys, threads, clock);
        this.workers = new Workers(threads);
        this.background = threads.pool("background", MAX_BACKGROUND_THREADS);
        this.refreshes = threads.pool("refresh", MAX_REFRESH_THREADS);
        this.tags = new Tags(
                () -> tagCache.get().entries,
                cache -> sources.computeIfAbsent(cache, this::sourceOf),
                clock,
                workers,
                settings.leaseTime());
        coherence.watch((cache, change, origin) -> {
            histories.heard(cache, change, origin);
            tags.end(cache, change);
        });
        this.diagnostics =
                new ManagerDiagnostics(cluster, settings.appPrefix(), histories, scopes, this::tags, declared);
        this.audit = new Audit(settings, coherence.trust(), link, clock);
        this.housekeeping = new Housekeeping(settings, threads, cluster, leases, audit, diagnostics.prefixCheck());
    }

    NearCacheManagerSettings settings() {
        return settings;
    }

    /** Makes the engine of a cache. It makes no remote call. */
    Engine open(String name, NearCacheSettings own) {
        boolean strict = own.consistency() == NearCacheSettings.Consistency.STRICT;
        SettingsRules.requireConsistent(own, settings);
        Engine engine = open(name, own, coherence.logOf(name, strict)).engine;
        diagnostics.add(engine);
        return engine;
    }

    Diagnostics diagnostics() {
        return diagnostics;
    }

    /** Returns the engine whose keys are tags. */
    Engine tags() {
        return tagCache.get().engine;
    }

    BooleanSupplier watch(String tag) {
        var unused = tags();
        return tags.watch(tag)::hasEnded;
    }

    Set<String> cachesInCluster() {
        return EventLoops.isCurrentThread() ? cluster.cachesLastSeen() : cluster.caches();
    }

    Executor refreshes() {
        return refreshes;
    }

    private Opened openTags() {
        return open(
                Dependency.TAGS,
                NearCacheSettings.builder()
                        .remoteTimeToLive(Duration.ZERO)
                        .scoped(false)
                        .build(),
                coherence.logOfTags(Dependency.TAGS));
    }

    private Tags.Source sourceOf(String cache) {
        return new Tags.Source(new EntryTokens(cluster.unwatchedMap(cache), clock), coherence.logOf(cache, false));
    }

    /** What is made with and without tracking is of different versions, since each would not end when the other expects it to. */
    private String versionOf(NearCacheSettings own) {
        return Objects.requireNonNullElse(own.version(), "")
                + (!own.trackReads() ? "" : rows == null ? " +reads" : " +rows");
    }

    private Opened open(String name, NearCacheSettings own, CacheLog log) {
        RemoteMap map = cluster.map(name);
        NearStore store = stores.create(own);

        var diagnosis = new Diagnosis(name, histories.of(name), observations);
        var counters = new Counters(store, diagnosis);
        var encoder = new Encoder(name, own, keys, own.scoped() ? scopes : Scopes.NONE, values, counters);
        var entries = new SharedEntries(
                map,
                lifetimes,
                values,
                clock,
                settings,
                own,
                versionOf(own),
                log::control,
                diagnosis.history(),
                encoder::unreadable);

        var near = new NearTier(store, own, log, clock, keys, values, counters, cluster::owns);
        var shared = new SharedTier(entries, near, tags, log, leases, workers, clock, diagnosis);
        var drafts = new Drafts(
                name, own.trackReads(), rows, new Lifespans(own, versionOf(own), clock, log::control), encoder);
        var rule = new Store(entries, near, tags, log, keys, diagnosis);
        var writes = new MapWrites(own, rule, new Removals(map), drafts, leases, counters);
        var cache = new Fills(near, shared, rule, writes, encoder, drafts, counters);
        var loads = new LoadsUnderWay(near);
        var reads = new ReadPath(cache, loads, workers, waits, settings.maxLoadWait());
        var atomicEntries = new AtomicEntries(map, lifetimes, clock, cluster::members, own, log::control);
        var atomic = new AtomicPath(own, atomicEntries, cache, values, workers);
        CacheUpkeep upkeep = upkeep(encoder.printableName(), own, map, store, near, shared, entries, counters);
        var listener = new CacheListener(own, near, loads, keys, counters, upkeep);
        coherence.register(name, listener, writes);
        cluster.watch(name, listener);
        if (link.isUp()) {
            listener.connected();
        }
        return new Opened(
                new TieredEngine(map.name(), own, cache, reads, workers, atomic, new Inspector(cache, store, clock)),
                entries);
    }

    private CacheUpkeep upkeep(
            String printableName,
            NearCacheSettings own,
            RemoteMap map,
            NearStore store,
            NearTier near,
            SharedTier shared,
            SharedEntries entries,
            Counters counters) {
        EagerFetcher eager = own.mode() == Mode.EAGER
                ? new EagerFetcher(printableName, own, near, shared, entries, keys, clock, background)
                : null;
        Preloader preloader = null;
        if (own.mode() != Mode.REMOTE_ONLY && own.preloaderEnabled()) {
            var file = new KeyFile(own.preloaderDirectory(), map.name());
            preloader = new Preloader(printableName, own, file, store, near, shared, counters, keys, clock, background);
        }
        DirectRemovals removals = own.mode() != Mode.REMOTE_ONLY && own.invalidateOnChange()
                ? new DirectRemovals(map, store, counters, clock, background)
                : null;
        var upkeep = new CacheUpkeep(store, counters.diagnosis().keys(), clock, eager, preloader, removals);
        housekeeping.add(upkeep);
        if (own.invalidateOnChange()) {
            audit.add(printableName, store, entries, counters);
        }
        return upkeep;
    }

    /** Starts, and returns what completes when the cluster can be used. */
    CompletableFuture<?> start() {
        housekeeping.start();
        return coherence.start();
    }

    void awaitConnection(CompletableFuture<?> connection) {
        Duration time = settings.remoteTimeout().multipliedBy(CONNECT_TIME_IN_TIMEOUTS);
        if (!EventLoops.isCurrentThread() && !Deadline.in(time).await(connection)) {
            link.goDown("no connection " + time.toMillis() + " ms after the start");
        }
    }

    void settle() {
        workers.awaitFills(link.deadline());
        coherence.settle();
    }

    void stop() {
        workers.awaitFills(link.deadline());
        housekeeping.stop();
        coherence.stop();
    }

    NearCacheStatus status() {
        return Status.of(cluster, coherence, housekeeping, stores, clock.nanos());
    }

    @Override
    public void close() {
        coherence.close();
        cluster.close();
        threads.close();
        stores.close();
        values.close();
    }

    private record Opened(Engine engine, SharedEntries entries) {}
}
