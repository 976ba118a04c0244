package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.near.Hit;
import java.time.Duration;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One cache, as its front ends see it. No method throws for a key or a value, only a strict write throws for a fault of the
 * cluster, and none but {@link #entries} and the conditional writes makes an event loop wait. It knows nothing of transactions.
 */
public interface Engine {

    String name();

    String mapName();

    NearCacheSettings settings();

    NearCacheStatistics statistics();

    Inspection inspection();
    /** Returns whose keys it has. A key is that of the calling thread's tenant, unless it {@linkplain Scopes#keyOf names one}. */
    Scopes scopes();

    /** The hit path, with no lock, allocation or encoding. It finds only fast keys, so {@code null} is not yet a miss. */
    @Nullable
    Hit nearHit(Object key, Expectation expectation);

    default @Nullable Hit nearHit(Object key) {
        return nearHit(key, Expectation.ANY);
    }

    /** Returns the form of a key that the other methods take. */
    Key encode(Object key);

    /**
     * Begins a load on this thread. It has either found a value, or is to be completed with one.
     */
    Load begin(Key key, Purpose purpose, Expectation expectation);

    /**
     * Begins a load without waiting for another's.
     *
     * @param mayAskHere whether this thread may ask the cluster, unless it is an event loop
     * @param whileAsking runs on this thread if a worker asks the cluster instead, and no load here is to be waited for
     */
    CompletableFuture<Load> beginLater(
            Key key, Purpose purpose, Expectation expectation, boolean mayAskHere, Runnable whileAsking);

    /** Begins a plain load of each key, in their order and in the round trips of one. */
    List<Load> beginAll(List<Key> keys, Function<Key, Expectation> expectations);

    /** Returns the last value of each of these loads, whose loader has thrown. Returns nothing unless all have one. */
    List<Hit> fallBack(List<Load> loads, Throwable cause);

    /** Begins a load that asks neither tier and stores nothing, for a caller that has a value of its own, or none. */
    Load beginUnrelated(Key key, Change.@Nullable Put own, Expectation expectation);

    /** Returns an object that no change of this one can reach: a copy, or itself if it is immutable. It may find none. */
    Optional<Object> copyOf(Object object);

    /** Lets entries hold a class that this instance has not written. */
    void allow(Class<?> type);

    /** Returns the changes that a put comes to. For a value that cannot be cached, they only evict. */
    ChangeSet toPut(Object key, @Nullable Object value);

    ChangeSet toEvict(Object key);

    /** Returns an evict by pattern, or throws {@link IllegalArgumentException} if that is too long. */
    ChangeSet toEvictMatching(String pattern);

    /** Returns the put of its caller's object as that is now. */
    Change retake(Change.Put put);

    /** Stores, in the background and by rule 2, values that were read with no lookup before them. Each must have its basis. */
    void fill(List<Change.Put> puts);

    /** Returns the near copy of a key. It counts nothing and never waits. */
    @Nullable
    Hit peek(Key key);

    /** Returns what gathers the reads of a method whose result is put. */
    ReadSet newReadSetOfPut();

    /** Adds a lookup to what some work has read. A miss counts only if that is tracked. */
    void noteRead(Key key, @Nullable Hit hit, ReadSet reads);

    /** Returns a write that has yet to be planned or made. */
    Write newWrite();

    /** Makes a write with no plan ahead of it. */
    default void write(ChangeSet changes) {
        newWrite().make(changes);
    }

    /**
     * Makes evicts or a clear, and tells whether there is known to have been a value.
     *
     * @param repeated whether a commit will make them again
     */
    boolean remove(ChangeSet removals, boolean repeated);

    /** Counts and logs that a transaction has more writes than it can hold, and clears the cache instead. */
    void reportOverflow();

    /** Tells whether a write waits for the other instances, and throws {@link io.nearcache.StrictWriteException} if it cannot. */
    boolean isStrict();

    /** Tells whether this is the cache whose keys are tags. */
    default boolean holdsTags() {
        return name().equals(Dependency.TAGS);
    }

    /** Returns threads that may wait for the cluster. If they are too busy, a task runs on the caller's. */
    Executor workers();

    /** Returns the value that was there, or stores this one. Without the cluster it can only evict. */
    @Nullable
    Hit putIfAbsent(Object key, @Nullable Object value);

    /** Makes the changes of a key if its value passes a test, and then returns that. Without the cluster it can only evict. */
    @Nullable
    Hit replaceIf(Key key, Predicate<Hit> test, ChangeSet changes);

    /** Returns the entries of this thread's tenant, with those that its transaction holds back, a page at a time. It throws {@link IllegalStateException} in an outage. */
    Iterator<Map.Entry<Object, Hit>> entries(List<Change.Put> uncommitted);

    /** Stores a value under a key that never gets another one, in one call that is not logged. Tells whether it did. */
    boolean putConstant(Object key, Object value, Duration lifetime);

    /** Removes, in the background and unlogged, what {@link #putConstant} stored. In an outage it is left to expire. */
    void removeConstants(Collection<?> keys);

    /** Returns the conditional reads and writes, which do throw and wait. */
    AtomicPath atomic();

    boolean hasNearCopy(Key key);

    void dropNearCopies();
}
