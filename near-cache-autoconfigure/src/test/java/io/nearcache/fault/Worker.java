package io.nearcache.fault;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import io.nearcache.testing.CachedMethods;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * One thread's random calls. A third go to a few hot rows, where loads and writes race. Another third go to rows that are
 * used so seldom that a near copy sits through an outage untouched, and is still there to be seen if it has gone stale.
 */
final class Worker {

    private static final int[] ROW_RANGES = {4, 128, Database.ROWS};
    private static final Executor FUTURES = Executors.newCachedThreadPool();

    private final int instance;
    private final NearCacheManager manager;
    private final NearCache cache;
    private final CachedMethods methods;
    private final Database database;
    private final Journal journal;
    private final Random random;

    Worker(
            int instance,
            NearCacheManager manager,
            CachedMethods methods,
            Database database,
            Journal journal,
            long seed) {
        this.instance = instance;
        this.manager = manager;
        this.cache = manager.getCache(CachedMethods.CACHE);
        this.methods = methods;
        this.database = database;
        this.journal = journal;
        this.random = new Random(seed);
    }

    void callAtRandom() {
        int key = random.nextInt(ROW_RANGES[random.nextInt(ROW_RANGES.length)]);
        int dice = random.nextInt(100_000);
        if (dice < 1) {
            write(Write.ALL_KEYS, version -> cache.clear());
        } else if (dice < 1_000) {
            write(key, version -> cache.put(key, Row.put(key, version)));
        } else if (dice < 2_500) {
            write(key, version -> cache.evict(key));
        } else if (dice < 3_000) {
            write(key, version -> onEventLoop(() -> cache.evict(key)));
        } else if (dice < 20_000) {
            get(key);
        } else if (dice < 50_000) {
            read(key, false, load -> methods.plain(key, load::run));
        } else if (dice < 80_000) {
            read(key, true, load -> methods.sync(key, load::run));
        } else if (dice < 90_000) {
            read(key, false, load -> methods.plainFuture(key, load::start).join());
        } else {
            read(key, true, load -> methods.syncFuture(key, load::start).join());
        }
    }

    void get(int key) {
        read(key, false, load -> cache.get(key, Row.class));
    }

    /** Records that all writes so far are acknowledged, if they are. */
    static void recordIfDrained(int instance, NearCacheManager manager, Journal journal) {
        long start = System.nanoTime();
        if (manager.getStatus().pendingWrites() == 0) {
            journal.add(new Span(Span.Kind.DRAINED, instance, start, System.nanoTime()));
        }
    }

    private void read(int key, boolean sync, Function<Load, Row> call) {
        Load load = new Load(key, random.nextInt(100) == 0 ? 150 : random.nextInt(10));
        long truth = database.version(key);
        long start = System.nanoTime();
        recordingFailure(() -> {
            Row result = call.apply(load);
            long end = System.nanoTime();
            journal.add(new Read(instance, sync, key, start, end, truth, result, load.runs.get(), load.ranAt));
        });
    }

    private void write(int key, LongConsumer call) {
        long version = database.nextVersion();
        journal.add(new Write(instance, key, System.nanoTime(), Event.NEVER, version));
        database.commit(key, version);
        long start = System.nanoTime();
        recordingFailure(() -> {
            call.accept(version);
            journal.add(new Write(instance, key, start, System.nanoTime(), version));
        });
        recordIfDrained(instance, manager, journal);
    }

    private void recordingFailure(Runnable call) {
        long start = System.nanoTime();
        try {
            call.run();
        } catch (RuntimeException e) {
            LogFactory.getLog(Worker.class).error("A call failed", e);
            journal.add(new Span(Span.Kind.FAILED, instance, start, System.nanoTime()));
        }
    }

    static void onEventLoop(Runnable call) {
        Mono.fromRunnable(call).subscribeOn(Schedulers.single()).block();
    }

    /** The body of a cached method: it reads the row, and then takes a while, in which the row may change. */
    private final class Load {

        private final int key;
        private final int millis;
        private final AtomicInteger runs = new AtomicInteger();
        private volatile long ranAt;

        Load(int key, int millis) {
            this.key = key;
            this.millis = millis;
        }

        Row run() {
            return finish(begin());
        }

        CompletableFuture<Row> start() {
            long version = begin();
            return CompletableFuture.supplyAsync(() -> finish(version), FUTURES);
        }

        private long begin() {
            runs.incrementAndGet();
            ranAt = System.nanoTime();
            return database.version(key);
        }

        private Row finish(long version) {
            LockSupport.parkNanos(MILLISECONDS.toNanos(millis));
            return new Row(key, version, instance, System.nanoTime());
        }
    }
}
