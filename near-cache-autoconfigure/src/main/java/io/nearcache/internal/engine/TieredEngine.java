package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Wanted;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The engine of one cache. It hands each call to the class that owns it. */
public final class TieredEngine implements Engine {

    private static final long RETRY_PAUSE_NANOS = 200_000;

    private final String mapName;
    private final NearCacheSettings settings;
    private final Fills cache;
    private final NearTier near;
    private final Encoder encoder;
    private final ReadPath reads;
    private final Fallbacks fallbacks;
    private final LateFills lateFills;
    private final Workers workers;
    private final AtomicPath atomic;
    private final Inspection inspection;
    private final Scopes scopes;
    private final boolean hasTenants;
    private final Contents contents;
    private final ReentrantLock localPutIfAbsent = new ReentrantLock();

    public TieredEngine(
            String mapName,
            NearCacheSettings settings,
            Fills cache,
            ReadPath reads,
            Workers workers,
            AtomicPath atomic,
            Inspection inspection) {
        this.inspection = inspection;
        this.mapName = mapName;
        this.settings = settings;
        this.cache = cache;
        this.near = cache.near();
        this.encoder = cache.encoder();
        this.reads = reads;
        this.fallbacks = new Fallbacks(encoder.printableName(), near, cache.shared(), cache.counters());
        this.lateFills = new LateFills(cache, workers);
        this.workers = workers;
        this.atomic = atomic;
        this.scopes = encoder.scopes();
        this.hasTenants = scopes.isOn();
        this.contents = new Contents(cache, reads, atomic, workers, localPutIfAbsent);
    }

    @Override
    public String name() {
        return cache.store().log().cache();
    }

    @Override
    public String mapName() {
        return mapName;
    }

    @Override
    public NearCacheSettings settings() {
        return settings;
    }

    @Override
    public NearCacheStatistics statistics() {
        return cache.counters();
    }

    @Override
    public Inspection inspection() {
        return inspection;
    }

    @Override
    public @Nullable Hit nearHit(Object key, Expectation expectation) {
        return near.fastHit(hasTenants ? scopes.keyHere(key) : key, expectation);
    }

    @Override
    public Scopes scopes() {
        return scopes;
    }

    @Override
    public Key encode(Object key) {
        return encoder.key(key);
    }

    @Override
    public Load begin(Key key, Purpose purpose, Expectation expectation) {
        return purpose == Purpose.UPDATE ? reads.beginUpdate(key, expectation) : reads.begin(key, purpose, expectation);
    }

    @Override
    public CompletableFuture<Load> beginLater(
            Key key, Purpose purpose, Expectation expectation, boolean mayAskHere, Runnable whileAsking) {
        return reads.beginLater(key, purpose, expectation, mayAskHere, whileAsking);
    }

    @Override
    public List<Load> beginAll(List<Key> keys, Function<Key, Expectation> expectations) {
        return reads.beginAll(keys, expectations);
    }

    @Override
    public List<Hit> fallBack(List<Load> failed, Throwable cause) {
        return fallbacks.of(failed, cause);
    }

    @Override
    public Load beginUnrelated(Key key, Change.@Nullable Put own, Expectation expectation) {
        return reads.beginUnrelated(key, own, expectation);
    }

    @Override
    public Optional<Object> copyOf(Object object) {
        return encoder.copyOf(object);
    }

    @Override
    public void allow(Class<?> type) {
        atomic.allow(type.getName());
    }

    @Override
    public ChangeSet toPut(Object key, @Nullable Object value) {
        return encoder.toPut(key, value);
    }

    @Override
    public ChangeSet toEvict(Object key) {
        return encoder.toEvict(key);
    }

    @Override
    public ChangeSet toEvictMatching(String pattern) {
        return encoder.toEvictMatching(pattern);
    }

    @Override
    public Change retake(Change.Put put) {
        return encoder.retake(put);
    }

    @Override
    public void fill(List<Change.Put> puts) {
        lateFills.add(puts);
    }

    @Override
    public @Nullable Hit peek(Key key) {
        return near.hit(key);
    }

    @Override
    public ReadSet newReadSetOfPut() {
        return cache.drafts().newReadSetOfPut();
    }

    @Override
    public void noteRead(Key key, @Nullable Hit hit, ReadSet reads) {
        near.noteRead(key, hit, reads);
    }

    @Override
    public Write newWrite() {
        return new Write(cache.writes());
    }

    @Override
    public boolean remove(ChangeSet removals, boolean repeated) {
        return (repeated ? newWrite().repeatedByCommit() : newWrite()).remove(removals);
    }

    @Override
    public void reportOverflow() {
        encoder.overflow();
    }

    @Override
    public boolean isStrict() {
        return cache.store().log().isStrict();
    }

    @Override
    public Executor workers() {
        return workers::runSomewhere;
    }

    @Override
    public AtomicPath atomic() {
        return atomic;
    }

    @Override
    public void dropNearCopies() {
        near.forget(new Change.Clear());
    }

    @Override
    public boolean hasNearCopy(Key key) {
        if (!EventLoops.isCurrentThread()) {
            cache.shared().awaitFill(key, cache.shared().deadline());
        }
        return near.contains(key);
    }

    @Override
    public @Nullable Hit putIfAbsent(Object key, @Nullable Object value) {
        ChangeSet changes = encoder.toPut(key, value);
        if (!(changes.lastOf(encoder.key(key)) instanceof Change.Put put)) {
            return reads.begin(encoder.key(key), Purpose.READ, Expectation.ANY).hit();
        }
        Draft draft = cache.writes().draftOf(put, null);
        if (draft == null || !put.isShared() || near.containsLocal(put.key())) {
            return writeIfNoneHere(put.key(), changes);
        }
        try {
            Hit present = putIfNoEntry(draft);
            if (present != null) {
                return present;
            }
            changes.remove(put);
        } catch (UnavailableException e) {
            changes.dropValues();
        }
        write(changes);
        return null;
    }

    @Override
    public @Nullable Hit replaceIf(Key key, Predicate<Hit> test, ChangeSet changes) {
        return contents.replaceIf(key, test, changes);
    }

    @Override
    public Iterator<Map.Entry<Object, Hit>> entries(List<Change.Put> uncommitted) {
        return contents.iterator(uncommitted);
    }

    @Override
    public boolean putConstant(Object key, Object value, Duration lifetime) {
        Draft draft = encoder.toPut(key, value).lastOf(encoder.key(key)) instanceof Change.Put put
                ? cache.writes().draftOf(put.on(cache.drafts().lifespans().atMost(lifetime)), null)
                : null;
        try {
            if (draft != null) {
                cache.store()
                        .entries()
                        .putConstant(
                                draft.key,
                                draft.value,
                                draft.span,
                                cache.shared().deadline());
                cache.counters().puts.increment();
            }
            return draft != null;
        } catch (UnavailableException e) {
            return false;
        }
    }

    @Override
    public void removeConstants(Collection<?> keys) {
        List<Change> removals =
                keys.stream().flatMap(key -> toEvict(key).toList().stream()).toList();
        workers.offload(() -> {
            cache.writes().removeUnlogged(removals);
            removals.forEach(near::forget);
        });
    }

    private @Nullable Hit putIfNoEntry(Draft draft) {
        near.admits(true);
        for (Deadline deadline = cache.shared().deadline(); ; LockSupport.parkNanos(RETRY_PAUSE_NANOS)) {
            Lookup lookup = cache.shared().lookUp(draft.key, Wanted.WRITE_LEASE, deadline);
            if (lookup instanceof Lookup.Found found) {
                return Hit.of(found.value().object());
            }
            if (lookup instanceof Lookup.Leased leased) {
                Write write = newWrite();
                draft.lease = leased.lease();
                if (write.swap(List.of(draft.key), () -> cache.store().swap(List.of(draft), write.open()), null)) {
                    cache.counters().puts.increment();
                    return null;
                }
            }
        }
    }

    /** What is local to an instance is atomic only there. */
    private @Nullable Hit writeIfNoneHere(Key key, ChangeSet changes) {
        localPutIfAbsent.lock();
        try {
            Hit present = reads.peek(key, cache.shared().deadline());
            if (present == null) {
                write(changes);
            }
            return present;
        } finally {
            localPutIfAbsent.unlock();
        }
    }
}
