package io.nearcache.benchmarks.hit;

import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Orders;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.subject.TaggedOrders;
import io.nearcache.benchmarks.subject.TrackedOrders;
import io.nearcache.benchmarks.support.Checks;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.infra.ThreadParams;
import org.openjdk.jmh.runner.IterationType;
import org.springframework.cache.Cache;

/** Near hits with skewed keys. A fork fails if any of its reads was no near hit. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and then calls the setup.
public class HitBenchmark {

    private static final int MIN_TRACE_LENGTH = 1 << 15;

    @Param("")
    String member;

    @Param("NEAR_CACHE")
    Subject subject;

    @Param("DEFAULT")
    CacheVariant variant;

    @Param("RECORD")
    Payload payload;

    @Param("GET")
    Call call;

    /** The entries of all caches together. */
    @Param("10000")
    int entries;

    @Param("1")
    int caches;

    /** The bound of each cache. */
    @Param("10000")
    int capacity;

    private Instance instance;
    private List<String> names;
    private long missesBefore;
    private Orders orders;
    private Cache[] cacheTrace;
    private Object[] keyTrace;

    @Setup
    public void fill() {
        int size = entries / caches;
        IntFunction<Object> key = call == Call.GET_TWO_ARGUMENTS ? RankedKeys::twoArguments : RankedKeys::id;
        instance = subject.open(member, new Settings(variant, capacity));
        names = IntStream.range(0, caches).mapToObj(this::cacheName).toList();
        if (variant == CacheVariant.TAGGED) {
            orders = instance.service(TaggedOrders.class);
            RankedKeys.first(size, key).forEach(orders::find);
        } else if (dependencies() > 0) {
            TrackedOrders tracked = instance.service(TrackedOrders.class);
            tracked.buildFrom(instance.cache("parts-" + variant), dependencies());
            orders = tracked;
            RankedKeys.first(size, key).forEach(orders::find);
        } else {
            orders = instance.service(Orders.class);
            names.forEach(name -> instance.fill(name, RankedKeys.first(size, key), payload));
        }

        int[] ranks =
                RankedKeys.skewedRanks(entries, Math.max(MIN_TRACE_LENGTH, Integer.highestOneBit(entries) * 2), 1);
        keyTrace =
                Arrays.stream(ranks).mapToObj(rank -> key.apply(rank / caches)).toArray();
        cacheTrace = Arrays.stream(ranks)
                .mapToObj(rank -> instance.cache(names.get(rank % caches)))
                .toArray(Cache[]::new);
        missesBefore = misses();
        // Every subject starts with its entries compacted in the old generation, as after running for a while.
        System.gc();
    }

    private int dependencies() {
        return variant == CacheVariant.TRACKED_HUNDRED ? 100 : variant == CacheVariant.TRACKED_ONE ? 1 : 0;
    }

    private String cacheName(int index) {
        if (dependencies() > 0) {
            return TrackedOrders.TRACKED_CACHE;
        }
        if (variant == CacheVariant.TAGGED) {
            return TaggedOrders.TAGGED_CACHE;
        }
        return call == Call.CACHEABLE ? Orders.CACHE : "hits-" + subject + "-" + variant + "-" + index;
    }

    @TearDown
    public void check() {
        try {
            Checks.equal("reads that were no near hits", 0, misses() - missesBefore);
            Checks.equal(
                    "caches without a hit",
                    0,
                    names.stream().filter(name -> instance.nearHits(name) == 0).count());
        } finally {
            instance.close();
        }
    }

    private long misses() {
        return names.stream().mapToLong(instance::nearMisses).sum();
    }

    @Benchmark
    public @Nullable Object get(Cursor cursor) {
        int index = cursor.advance() & (keyTrace.length - 1);
        Cache.ValueWrapper hit = cacheTrace[index].get(keyTrace[index]);
        return hit == null ? null : hit.get();
    }

    @Benchmark
    public Object cacheable(Cursor cursor) {
        return orders.find(keyTrace[cursor.advance() & (keyTrace.length - 1)]);
    }

    /** How the cache is asked. */
    public enum Call {
        GET,
        GET_TWO_ARGUMENTS,
        CACHEABLE
    }

    /** A thread's place in the trace. The second thread sleeps in some iterations, so one fork measures both counts. */
    @State(Scope.Thread)
    public static class Cursor {

        private static final long NAP_NANOS = 10_000_000;

        private int next;
        private int iterations;
        private boolean sleeps;

        /** The warm-up mostly leaves a core to the compiler. */
        static boolean bothRead(IterationType type, int iteration) {
            return iteration % (type == IterationType.WARMUP ? 6 : 2) == 1;
        }

        @Setup
        public void spread(ThreadParams thread) {
            next = thread.getThreadIndex() * MIN_TRACE_LENGTH / thread.getThreadCount();
        }

        @Setup(Level.Iteration)
        public void chooseRole(ThreadParams thread, IterationParams iteration) {
            sleeps = thread.getThreadIndex() > 0 && !bothRead(iteration.getType(), iterations);
            iterations = (iterations + 1) % iteration.getCount();
        }

        int advance() {
            if (sleeps) {
                LockSupport.parkNanos(NAP_NANOS);
            }
            return next++;
        }
    }
}
