package io.nearcache.fault;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatus;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write.Manner;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.testing.ProxiedClients;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.commons.logging.LogFactory;

/** An application instance, which is a process of its own: a client, a cache manager and a few threads that call it. */
final class Instance {

    private static final int WORKERS = 4;
    private static final int CALLS_A_BURST = 12;
    private static final int MILLIS_BETWEEN_BURSTS = 20;

    private final RunDirectory run;
    private final int number;
    private final NearCacheManager manager;
    private final Service service;
    private final Journal journal;
    private volatile boolean loadEnded;
    private long lastLook = System.nanoTime();
    private boolean away;

    private Instance(RunDirectory run, int number, DefaultNearCacheManager manager) throws IOException {
        this.run = run;
        this.number = number;
        this.manager = manager;
        this.service = Service.start(number, manager, new Database(run.path()));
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
            int number = Integer.parseInt(arguments[3]);
            new Thread(new Pacer(number, client, new Journal(run.path())), "pacer").start();
            new Instance(run, number, manager(client, slot)).live(Long.parseLong(arguments[4]));
            status = 0;
        } catch (Exception e) {
            LogFactory.getLog(Instance.class).error("The instance failed", e);
        } finally {
            Runtime.getRuntime().halt(status);
        }
    }

    /** Gives each slot other settings, so that more of the paths into the near tier are taken. */
    private static DefaultNearCacheManager manager(HazelcastInstance client, int slot) {
        DefaultNearCacheManager manager =
                new DefaultNearCacheManager(client, new SettingsRules(), Instance.class.getClassLoader(), null);
        manager.configureManager(settings -> settings.maxStaleness(Limits.MAX_STALENESS)
                .remoteTimeout(Limits.REMOTE_TIMEOUT)
                .leaseTime(Limits.LEASE_TIME)
                .maxLoadWait(Limits.MAX_LOAD_WAIT)
                // The audit would repair what the checker is there to find.
                .auditEnabled(false)
                .allowedPackages(List.of(Row.class.getPackageName())));
        manager.trackRows(() -> false);
        manager.configureCache("*" + Table.TRACKED_CACHE, settings -> settings.trackReads(true));
        manager.configureCache(
                Table.STRICT_CACHE + "*", settings -> settings.consistency(NearCacheSettings.Consistency.STRICT));
        manager.configureCache(Table.REFRESHED_CACHE, settings -> settings.refreshAfter(Limits.REFRESH_AFTER));
        if (slot == 1) {
            manager.configureDefaults(settings ->
                    settings.mode(NearCacheSettings.Mode.EAGER).refreshMode(NearCacheSettings.RefreshMode.BACKGROUND));
        } else if (slot == 2) {
            manager.configureDefaults(settings -> settings.inMemoryFormat(NearCacheSettings.InMemoryFormat.NATIVE)
                    .localUpdatePolicy(NearCacheSettings.LocalUpdatePolicy.CACHE_ON_UPDATE));
        }
        return manager;
    }

    private void live(long seed) throws Exception {
        warmUp(seed);
        run.reach(RunDirectory.Stage.STARTED, number);
        watchUntil(() -> run.isOrdered(RunDirectory.Order.LOAD));

        Random seeds = new Random(seed);
        ExecutorService threads = Executors.newCachedThreadPool();
        List<Future<?>> workers = new ArrayList<>();
        for (int i = 0; i < WORKERS; i++) {
            long workerSeed = seeds.nextLong();
            workers.add(threads.submit(() -> work(workerSeed)));
        }
        watchUntil(() -> run.isOrdered(RunDirectory.Order.RECOVER) || run.isDoomed(number));
        if (run.isDoomed(number)) {
            hangInWrites(threads);
        }
        loadEnded = true;
        watchUntil(() -> workers.stream().allMatch(Future::isDone));
        for (Future<?> worker : workers) {
            worker.get();
        }

        watchUntil(() -> !away && manager.getStatus().pendingWrites() == 0);
        service.recordIfDrained(journal);
        run.reach(RunDirectory.Stage.RECOVERED, number);
        watchUntil(() -> run.isOrdered(RunDirectory.Order.READ_ALL));
        Reads reader = new Reads(service, journal, new Random(seed));
        for (int key = 0; key < Table.KEYS; key++) {
            reader.get(key);
        }
        journal.close();
        service.logCounts();
        run.reach(RunDirectory.Stage.FINISHED, number);
        Thread.currentThread().join();
    }

    /** Loads the classes of each path, so that this is not taken for a call that waits. */
    private void warmUp(long seed) {
        long start = System.nanoTime();
        new Worker(service, journal, seed).callEachCommonKind();
        lastLook = System.nanoTime();
        journal.add(new Span(Span.Kind.WARMING_UP, number, start, lastLook));
    }

    /** Begins writes that stop for good once they have changed the database, and waits to be killed. */
    private void hangInWrites(ExecutorService threads) throws IOException, InterruptedException {
        List<Consumer<Writes>> doomed = List.of(
                writes -> writes.commitEvicts(64, 64),
                writes -> writes.updateCached(Table.REGION.first + 5, false),
                writes -> writes.updateRow(Table.SQL.first + 5, true),
                writes -> writes.updateRow(Table.SQL.first + 7, false),
                writes -> writes.evict(Table.TRACKING.first + 5, Manner.TRANSACTION),
                writes -> writes.evict(62, Manner.ANNOTATED),
                writes -> writes.put(63, Manner.ANNOTATED),
                writes -> writes.put(Table.STRICT.first + 5, Manner.TRANSACTION),
                writes -> writes.evictTag(Table.TAGGED.first + Table.KEYS_A_TAG, Manner.ANNOTATED));
        CountDownLatch underWay = new CountDownLatch(doomed.size());
        for (Consumer<Writes> write : doomed) {
            Writes writes = new Writes(service, new Journal(run.path()), () -> {
                underWay.countDown();
                new CompletableFuture<>().join();
            });
            threads.execute(() -> {
                write.accept(writes);
                // It was refused.
                underWay.countDown();
            });
        }
        watchUntil(() -> underWay.getCount() == 0);
        run.reach(RunDirectory.Stage.DOOMED, number);
        watchUntil(() -> false);
    }

    private Void work(long seed) throws IOException, InterruptedException {
        try (Journal own = new Journal(run.path())) {
            Worker worker = new Worker(service, own, seed);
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
            service.recordIfDrained(journal);
            NearCacheStatus status = manager.getStatus();
            long now = System.nanoTime();
            boolean wasAway = away;
            away = status.outageCause() != null
                    || !status.trusted()
                    || status.problems().stream().anyMatch(problem -> problem.startsWith("part of the log"));
            if (away || wasAway || now - lastLook > Limits.REMOTE_TIMEOUT.toNanos() / 2) {
                journal.add(new Span(Span.Kind.AWAY, number, lastLook, now));
            }
            lastLook = now;
        } while (!condition.getAsBoolean());
    }
}
