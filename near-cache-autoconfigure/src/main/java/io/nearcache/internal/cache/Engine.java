package io.nearcache.internal.cache;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.ValueCodec;
import io.nearcache.internal.codec.KeyCodec;
import io.nearcache.internal.codec.Values;
import io.nearcache.internal.coherence.Coherence;
import io.nearcache.internal.near.NearStores;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.LeaseKeeper;
import io.nearcache.internal.remote.Lifetimes;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.Threads;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** The parts that all caches of one manager share. */
final class Engine implements AutoCloseable {

    // Spring runs an asynchronous method on the thread that reports its miss, and the method may block there.
    private static final int MAX_WORKERS = 256;
    private static final int MAX_BACKGROUND_THREADS = 4;

    final NearCacheManagerSettings settings;
    final Clock clock;
    final Threads threads;
    final KeyCodec keys = new KeyCodec();
    final Values values;
    final NearStores stores;
    final Cluster cluster;
    final Link link;
    final LeaseKeeper leases;
    final Lifetimes lifetimes;
    final Coherence coherence;
    final Waiters waiters = new Waiters();

    /** Fetches for eager caches and preloaders, which nobody waits for. */
    final Executor background;

    private final Executor workers;

    Engine(
            HazelcastInstance hazelcast,
            NearCacheManagerSettings settings,
            ClassLoader classLoader,
            @Nullable ValueCodec codec,
            Clock clock) {
        this.settings = settings;
        this.clock = clock;
        this.threads = new Threads(classLoader);
        this.values = new Values(
                codec,
                classLoader,
                settings.allowedPackages(),
                settings.maxValueSize().toBytes());
        this.stores = new NearStores(keys, values, settings.nativeMemorySize().toBytes());
        this.cluster = new Cluster(hazelcast, settings, threads);
        this.link = cluster.link();
        this.leases = new LeaseKeeper(link, threads, settings.leaseTime());
        this.lifetimes = new Lifetimes(link, threads);
        this.coherence = new Coherence(cluster, lifetimes, settings, keys, threads, clock);
        this.workers = threads.pool("worker", MAX_WORKERS);
        this.background = threads.pool("background", MAX_BACKGROUND_THREADS);
    }

    /** Runs a task for a caller that must not wait, and tells whether there was room for it. */
    boolean offload(Runnable task) {
        try {
            workers.execute(task);
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }

    @Override
    public void close() {
        coherence.close();
        cluster.close();
        threads.close();
        stores.close();
        values.close();
    }
}
