package io.nearcache.fault;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatus;
import io.nearcache.fault.Event.Span;
import io.nearcache.internal.cache.DefaultNearCacheManager;
import io.nearcache.internal.cache.SettingsRules;
import io.nearcache.testing.CachedMethods;
import io.nearcache.testing.ProxiedClients;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.LogFactory;

/** An application instance, which is a process of its own: a client, a cache manager and a few threads that call it. */
final class Instance {

    private static final int WORKERS = 4;
    private static final int CALLS_A_BURST = 12;
    private static final int MILLIS_BETWEEN_BURSTS = 20;

    private final RunDirectory run;
    private final int number;
    private final NearCacheManager manager;
    private final CachedMethods methods;
    private final Database database;
    private final Journal journal;
    private volatile boolean loadEnded;
    private long lastLook = System.nanoTime();
    private boolean away;

    private Instance(RunDirectory run, int number, NearCacheManager manager) throws IOException {
        this.run = run;
        this.number = number;
        this.manager = manager;
        this.methods = CachedMethods.context(manager).getBean(CachedMethods.class);
        this.database = new Database(run.path());
        this.journal = new Journal(run.path());
    }

    /** Takes the run's directory, the cluster's name, the instance's slot and number, and a seed. */
    public static void main(String[] arguments) {
        int status = 1;
        try {
            RunDirectory run = new RunDirectory(Path.of(arguments[0]));
            int slot = Integer.parseInt(arguments[2]);
            HazelcastInstance client =
                    HazelcastClient.newHazelcastClient(ProxiedClients.config(arguments[1], () -> run.routes(slot)));
            new Instance(run, Integer.parseInt(arguments[3]), manager(client, slot)).live(Long.parseLong(arguments[4]));
            status = 0;
        } catch (Exception e) {
            LogFactory.getLog(Instance.class).error("The instance failed", e);
        } finally {
            Runtime.getRuntime().halt(status);
        }
    }

    /** Gives each slot other settings, so that more of the paths into the near tier are taken. */
    private static NearCacheManager manager(HazelcastInstance client, int slot) {
        NearCacheManager manager =
                new DefaultNearCacheManager(client, new SettingsRules(), Instance.class.getClassLoader(), null);
        manager.configureManager(settings -> settings.maxStaleness(Limits.MAX_STALENESS)
                .remoteTimeout(Limits.REMOTE_TIMEOUT)
                .leaseTime(Limits.LEASE_TIME)
                .maxLoadWait(Limits.MAX_LOAD_WAIT)
                // The audit would repair what the checker is there to find.
                .auditEnabled(false)
                .allowedPackages(List.of(Row.class.getPackageName())));
        if (slot == 1) {
            manager.configureDefaults(settings -> settings.mode(NearCacheSettings.Mode.EAGER));
        } else if (slot == 2) {
            manager.configureDefaults(settings -> settings.inMemoryFormat(NearCacheSettings.InMemoryFormat.NATIVE)
                    .localUpdatePolicy(NearCacheSettings.LocalUpdatePolicy.CACHE_ON_UPDATE));
        }
        return manager;
    }

    private void live(long seed) throws Exception {
        warmUp();
        run.reach(RunDirectory.Stage.STARTED, number);
        watchUntil(() -> run.isOrdered(RunDirectory.Order.LOAD));

        Random seeds = new Random(seed);
        ExecutorService threads = Executors.newFixedThreadPool(WORKERS);
        List<Future<?>> workers = new ArrayList<>();
        for (int i = 0; i < WORKERS; i++) {
            long workerSeed = seeds.nextLong();
            workers.add(threads.submit(() -> work(workerSeed)));
        }
        watchUntil(() -> run.isOrdered(RunDirectory.Order.RECOVER));
        loadEnded = true;
        watchUntil(() -> workers.stream().allMatch(Future::isDone));
        for (Future<?> worker : workers) {
            worker.get();
        }

        watchUntil(() -> !away && manager.getStatus().pendingWrites() == 0);
        Worker.recordIfDrained(number, manager, journal);
        run.reach(RunDirectory.Stage.RECOVERED, number);
        watchUntil(() -> run.isOrdered(RunDirectory.Order.READ_ALL));
        Worker reader = new Worker(number, manager, methods, database, journal, seed);
        for (int key = 0; key < Database.ROWS; key++) {
            reader.get(key);
        }
        journal.close();
        run.reach(RunDirectory.Stage.FINISHED, number);
        Thread.currentThread().join();
    }

    /** Loads the classes of each path, on keys that no worker uses, so that this is not taken for a call that waits. */
    private void warmUp() {
        int key = Database.ROWS + 4 * number;
        Row row = Row.put(key, 0);
        for (int pass = 0; pass < 2; pass++) {
            methods.plain(key, () -> row);
            methods.sync(key + 1, () -> row);
            methods.plainFuture(key + 2, () -> CompletableFuture.completedFuture(row))
                    .join();
            methods.syncFuture(key + 3, () -> CompletableFuture.completedFuture(row))
                    .join();
        }
        Worker.onEventLoop(() -> manager.getCache(CachedMethods.CACHE).evict(key));
    }

    private Void work(long seed) throws IOException, InterruptedException {
        try (Journal own = new Journal(run.path())) {
            Worker worker = new Worker(number, manager, methods, database, own, seed);
            while (!loadEnded) {
                for (int i = 0; i < CALLS_A_BURST; i++) {
                    worker.callAtRandom();
                }
                Thread.sleep(MILLIS_BETWEEN_BURSTS);
            }
        }
        return null;
    }

    /** Records how the instance stands with the cluster until the condition holds. */
    private void watchUntil(BooleanSupplier condition) throws InterruptedException {
        do {
            Thread.sleep(MILLIS_BETWEEN_BURSTS);
            Worker.recordIfDrained(number, manager, journal);
            NearCacheStatus status = manager.getStatus();
            long now = System.nanoTime();
            boolean wasAway = away;
            away = status.outageCause() != null || !status.trusted();
            if (away || wasAway || now - lastLook > Limits.REMOTE_TIMEOUT.toNanos() / 2) {
                journal.add(new Span(Span.Kind.AWAY, number, lastLook, now));
            }
            lastLook = now;
        } while (!condition.getAsBoolean());
    }
}
