package io.nearcache.internal.spring;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engine.Purpose;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.near.Hit;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Finds one cache's part in the transaction of the current thread. As it stands, it is for an application with none. */
class Transactions {

    static final boolean SPRING_TX_PRESENT = ClassUtils.isPresent(
            "org.springframework.transaction.support.TransactionSynchronizationManager",
            Transactions.class.getClassLoader());

    /** The transactions on any thread that have evicted a tag, and so may not be served from any cache as others are. */
    static final AtomicInteger evictingTags = new AtomicInteger();

    /** The buffers that are open on any thread. */
    volatile int open;

    final Engine engine;

    Transactions(Engine engine) {
        this.engine = engine;
    }

    static Transactions of(Engine engine, boolean transactionAware) {
        return SPRING_TX_PRESENT && transactionAware ? SpringTransactions.create(engine) : new Transactions(engine);
    }

    /** Makes a call with a view bound to the thread. */
    static <V> void bind(Runnable call, ThreadLocal<@Nullable V> slot, @Nullable V view) {
        V outer = slot.get();
        slot.set(view);
        try {
            call.run();
        } finally {
            slot.set(outer);
        }
    }

    /** Does the same for a call on a wrapper, which may put it off until after the commit. */
    static <V> void follow(Runnable call, ThreadLocal<@Nullable V> slot, V view) {
        if (SPRING_TX_PRESENT) {
            DeferredPuts.bracket(() -> bind(call, slot, view), () -> slot.set(view), slot::remove);
        } else {
            bind(call, slot, view);
        }
    }

    /** Tells, at no cost while no transaction has, whether this thread's has written something that a hit must heed. */
    final boolean mayHaveWritten() {
        return (open > 0 && existing() != null) || (evictingTags.get() > 0 && hasEvictedTags());
    }

    /** Returns the load of a key that this thread's transaction must not read from the tiers. */
    final @Nullable Load answer(Key key) {
        TransactionBuffer buffer = open > 0 ? existing() : null;
        return buffer == null ? null : buffer.answer(key);
    }

    /** Returns the load to go on with. The result of a miss is tied to this thread's transaction, and may wait for its commit. */
    final Load adopt(Load load, Purpose purpose) {
        Hit found = load.hit() != null ? load.hit() : load.current();
        if (found != null && hasEvictedTagOf(found)) {
            load.abandon();
            return engine.beginAside(load.key(), Optional.empty());
        }
        if (load.hit() == null && purpose != Purpose.READ) {
            Long beganAt = readsSnapshot() ? beganAt() : null;
            if (beganAt != null) {
                load.readsSince(beganAt);
            }
            TransactionBuffer buffer = join();
            if (buffer != null) {
                buffer.adopt(load);
            }
        }
        return load;
    }

    /** Returns the buffer in which writes on this thread wait for a commit. It counts as a use of the cache in that transaction. */
    final @Nullable TransactionBuffer forWrites() {
        return beganAt() == null ? null : join();
    }

    /** Ties puts to this thread's transaction, and tells whether the changes now wait for its commit. */
    final boolean defer(ChangeSet changes, @Nullable WriteView view) {
        Long beganAt = beganAt();
        if (beganAt != null) {
            changes.replacePuts(put -> put.since(beganAt));
        }
        TransactionBuffer buffer = join();
        if (buffer != null) {
            buffer.add(changes, view);
        }
        return buffer != null;
    }

    /** Returns the buffer of this thread's transaction, if it has one yet. */
    @Nullable
    TransactionBuffer existing() {
        return null;
    }

    /** Returns the buffer of this thread's transaction, if that is a read-write one. */
    @Nullable
    TransactionBuffer join() {
        return null;
    }

    /** Tells whether this thread has a read-write transaction. */
    boolean mayWrite() {
        return false;
    }

    /** Tells whether this thread has a transaction of any kind, which a method would lose on another thread. */
    boolean isActive() {
        return false;
    }

    /** Returns the reading of {@link System#nanoTime()} at which this thread's transaction began, if it has one. */
    @Nullable
    Long beganAt() {
        return null;
    }

    /** Tells whether this thread's transaction may see rows as they were when it began. */
    boolean readsSnapshot() {
        return false;
    }

    boolean hasEvictedTags() {
        return false;
    }

    boolean hasEvictedTagOf(Hit hit) {
        return false;
    }
}
