package io.nearcache.test;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.support.CompositeTaskDecorator;

/** The caches of a test's context, and what makes their state known: waiting for their work, and emptying them. */
final class TestCaches {

    /** A test may hold a refresh up on purpose, and look at the cache meanwhile. */
    private static final Duration LONGEST_REFRESH = Duration.ofSeconds(5);

    private final DefaultNearCacheManager manager;
    private final Runnable commit;
    private final Map<Runnable, CompletableFuture<?>> refreshes = new ConcurrentHashMap<>();
    private final Map<String, Counts> uncounted = new ConcurrentHashMap<>();

    /** @param commit ends what waits for the commit of the test's transaction */
    TestCaches(DefaultNearCacheManager manager, Supplier<List<TaskDecorator>> decorators, Runnable commit) {
        this.manager = manager;
        this.commit = commit;
        manager.decorateRefreshes(() -> task -> watch(new CompositeTaskDecorator(decorators.get()).decorate(task)));
    }

    Set<String> names() {
        return manager.namesInUse();
    }

    void settle() {
        commit.run();
        awaitWork();
    }

    void beginTest() {
        empty();
        resetCounts();
    }

    void resetCounts() {
        names().forEach(name -> uncounted.put(name, total(name)));
    }

    void empty() {
        awaitWork();
        for (String name : names()) {
            Internals.forgetMissedGets(manager.getCache(name));
            Internals.forgetParkedLeases(manager.engine(name));
        }
        Stream.concat(names().stream().map(manager::engine), Stream.of(manager.tagEngine()))
                .forEach(engine -> engine.write(ChangeSet.of(new Change.Clear())));
        manager.settle();
    }

    /** Returns the reads since the test began. */
    Counts counts(String name) {
        return total(name).minus(uncounted.getOrDefault(name, Counts.NONE));
    }

    boolean hasNearCopy(String name, Object key) {
        return manager.getCache(name).hasNearCopy(key);
    }

    /** Looks a key up in both tiers. The value is refused, so that no near copy is made of it. */
    Optional<ValueWrapper> find(String name, Object key) {
        Engine engine = manager.engine(name);
        return find(engine, engine.encode(key));
    }

    /** The map also holds leases, and values that have expired or whose tags have ended. */
    long sharedEntries(String name, HazelcastInstance hazelcast) {
        Engine engine = manager.engine(name);
        return hazelcast.<byte[], byte[]>getMap(engine.mapName()).keySet().stream()
                .map(new KeyCodec()::decode)
                .filter(key -> engine.hasNearCopy(key) || find(engine, key).isPresent())
                .count();
    }

    private Optional<ValueWrapper> find(Engine engine, Key key) {
        AtomicReference<@Nullable ValueWrapper> found = new AtomicReference<>();
        engine.begin(key, Purpose.READ, hit -> {
            found.set(hit);
            return false;
        });
        uncounted.merge(engine.name(), new Counts(0, 0, 1), (known, one) -> known.withOneMoreMiss());
        return Optional.ofNullable(found.get());
    }

    private Counts total(String name) {
        NearCacheStatistics all = manager.engine(name).statistics();
        return new Counts(all.nearHits(), all.remoteHits(), all.misses());
    }

    private void awaitWork() {
        List.copyOf(refreshes.values()).forEach(Deadline.in(LONGEST_REFRESH)::await);
        manager.settle();
    }

    private Runnable watch(Runnable refresh) {
        CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
        refreshes.put(refresh, done);
        return () -> {
            try {
                refresh.run();
            } finally {
                refreshes.remove(refresh);
                done.complete(null);
            }
        };
    }

    record Counts(long nearHits, long remoteHits, long misses) {

        static final Counts NONE = new Counts(0, 0, 0);

        long hits() {
            return nearHits + remoteHits;
        }

        Counts minus(Counts other) {
            return new Counts(nearHits - other.nearHits, remoteHits - other.remoteHits, misses - other.misses);
        }

        Counts withOneMoreMiss() {
            return new Counts(nearHits, remoteHits, misses + 1);
        }
    }
}
