package io.nearcache.internal.spring;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What one transaction of any kind means to all caches: when it began, and a buffer for each that it has used. */
final class Buffers {

    /** The transactions on any thread that have evicted a tag, and so may not be served from any cache as others are. */
    static final AtomicInteger evictingTags = new AtomicInteger();

    final long beganAt = System.nanoTime();
    final boolean readOnly;

    /** Whether it may see rows as they were when it began. */
    final boolean readsSnapshot;

    /** What runs if it is suspended, as for a method's own {@code REQUIRES_NEW}. */
    final List<Runnable> whenSuspended = new CopyOnWriteArrayList<>();

    final List<Consumer<Boolean>> whenEnded = new ArrayList<>(0);

    private final Map<Engine, TransactionBuffer> byCache = new ConcurrentHashMap<>(4);
    private final List<TransactionBuffer> ofTags = new CopyOnWriteArrayList<>();
    private final ReentrantLock inUse = new ReentrantLock();
    private volatile Predicate<@Nullable String> belongsTo = tenant -> true;
    private volatile boolean committing;
    private volatile boolean hasWritten;
    private volatile boolean ended;

    Buffers(boolean readOnly, boolean readsSnapshot) {
        this.readOnly = readOnly;
        this.readsSnapshot = readsSnapshot;
    }

    /** Tells whether what it reads may be uncommitted. Not every database keeps a read-only one from writing. */
    boolean mayHaveChanged() {
        return !readOnly || hasWritten;
    }

    /** Notes the tenant that it began with, which may have chosen its connection. */
    void beganFor(@Nullable String owner) {
        belongsTo = tenant -> Objects.equals(tenant, owner);
    }

    /** Tells whether the rows that it reads may be another tenant's than that of a key. */
    boolean isForeignTo(Engine cache, Key key) {
        return cache.scopes().isOn() && !belongsTo.test(key.scope());
    }

    boolean hasWrites() {
        return hasWritten && !ended;
    }

    boolean hasEnded() {
        return ended;
    }

    @Nullable
    TransactionBuffer existing(Engine cache) {
        return byCache.get(cache);
    }

    /** @param open counts the buffers of the cache on all threads */
    TransactionBuffer of(Engine cache, AtomicInteger open) {
        return byCache.computeIfAbsent(cache, unused -> {
            TransactionBuffer buffer = new TransactionBuffer(cache, open);
            if (cache.holdsTags()) {
                ofTags.add(buffer);
                evictingTags.incrementAndGet();
            }
            return buffer;
        });
    }

    /** Adds changes to a buffer, and tells whether one of them took away a value that the transaction saw. */
    boolean add(TransactionBuffer buffer, ChangeSet changes) {
        hasWritten = true;
        boolean hadValue = buffer.add(changes);
        if (ofTags.contains(buffer)) {
            byCache.values().forEach(each -> each.discardTagged(buffer::endsAny));
        }
        // Another synchronization, or a listener of the flush, may write after the commit has had its turn.
        if (committing) {
            buffer.announceAlone(changes);
        }
        return hadValue;
    }

    boolean hasEvictedTags() {
        return !ofTags.isEmpty();
    }

    /** Tells whether its writes end any of the dependencies that have these names. */
    boolean hasEvictedAny(List<String> names) {
        return hasWritten && byCache.values().stream().anyMatch(buffer -> buffer.endsAny(names));
    }

    void discardValues() {
        byCache.values().forEach(TransactionBuffer::discardValues);
    }

    /** All records are sent before any is waited for, so that they take one round trip. */
    void beforeCommit() {
        committing = true;
        byCache.values().forEach(TransactionBuffer::announce);
        byCache.values().forEach(TransactionBuffer::awaitAnnouncement);
    }

    /** Does something in it, unless it has ended, and tells whether it did. A reactive one can end on any thread. */
    boolean ifOpen(Consumer<Buffers> use) {
        inUse.lock();
        try {
            boolean open = !ended;
            if (open) {
                use.accept(this);
            }
            return open;
        } finally {
            inUse.unlock();
        }
    }

    void end(boolean committed) {
        if (ifOpen(open -> ended = true)) {
            evictingTags.addAndGet(-ofTags.size());
            whenEnded.forEach(step -> step.accept(committed));
            byCache.values().forEach(buffer -> buffer.end(committed));
        }
    }
}
