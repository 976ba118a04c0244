package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.Portion;
import io.nearcache.internal.remote.Threads;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Delivers, in order and on one thread, the writes that their callers could not wait for. While one is pending, the
 * remote tier may still hold what it removes, so readers ask here before they trust that tier.
 */
public final class Outbox {

    private static final Log logger = LogFactory.getLog(Outbox.class);
    private static final int WRITES_A_ROUND = 500;
    private static final Duration PAUSE_AFTER_ERROR = Duration.ofMillis(100);

    private final Link link;
    private final Announcer announcer;
    private final Function<String, Carrier> caches;
    private final Executor sender;
    private final Portion writesARound = new Portion(1, WRITES_A_ROUND);
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();

    // Guarded by the lock.
    private final PendingWrites pending;

    private final AtomicBoolean sending = new AtomicBoolean();
    private final AtomicBoolean warnOfNextWrite = new AtomicBoolean();
    private volatile int size;
    private volatile Runnable afterRound = () -> {};

    Outbox(Link link, Announcer announcer, Function<String, Carrier> caches, Executor sender, int maxWrites) {
        this.link = link;
        this.announcer = announcer;
        this.caches = caches;
        this.sender = sender;
        this.pending = new PendingWrites(maxWrites);
    }

    /**
     * Queues changes. It never blocks. The local step runs for each once readers can see that it is pending, and before
     * its delivery can begin.
     */
    public void add(String cache, List<Change> changes, Consumer<Change> localStep) {
        if (warnOfNextWrite.get() && warnOfNextWrite.getAndSet(false)) {
            logger.warn("A cache was written to after its manager had closed, so other instances will not learn of it. "
                    + "Make the bean that wrote depend on the CacheManager");
        }
        update(() -> {
            changes.forEach(change -> pending.add(cache, link.isUp() ? change : change.asRemoval()));
            size = pending.size();
            changes.forEach(localStep);
        });
        send();
    }

    /** Tells whether a write that meets this change has yet to be delivered, other than the change itself. */
    public boolean holdsOther(String cache, Change.OfKey change) {
        return size > 0 && locked(() -> pending.holdsOther(cache, change));
    }

    /**
     * Waits, while the link is up, for the writes queued by now that meet these changes, and tells whether they have landed.
     * Later ones do not count, so a key that is written without pause holds nobody up.
     */
    public boolean awaitEarlier(String cache, List<Change> changes, Deadline deadline) {
        if (size == 0) {
            return true;
        }
        BooleanSupplier landed = whenLanded(cache, changes);
        await(() -> link.isUp() && !landed.getAsBoolean(), deadline);
        return landed.getAsBoolean();
    }

    /** Returns a test of whether the writes queued by now that meet these changes have landed. */
    BooleanSupplier whenLanded(String cache, List<Change> changes) {
        long mark = locked(pending::mark);
        return () -> locked(() -> changes.stream().noneMatch(change -> pending.holdsEarlier(cache, change, mark)));
    }

    /** Sets what is run after each round, on the outbox's thread. */
    void afterEachRound(Runnable task) {
        afterRound = task;
    }

    public Optional<Duration> ageOfOldest() {
        return size == 0 ? Optional.empty() : locked(pending::ageOfOldest);
    }

    public int size() {
        return size;
    }

    void close() {
        warnOfNextWrite.set(true);
    }

    Set<String> caches() {
        return locked(pending::caches);
    }

    void awaitEmpty(Deadline deadline) {
        await(() -> pending.size() > 0, deadline);
    }

    /** Starts to deliver, if there is anything and the link is up. */
    void send() {
        if (size > 0 && link.isUp() && sending.compareAndSet(false, true)) {
            boolean begun = false;
            try {
                sender.execute(this::deliverAll);
                begun = true;
            } catch (RejectedExecutionException closed) {
                logger.debug("The outbox is closed", closed);
            } finally {
                if (!begun) {
                    sending.set(false);
                }
            }
        }
    }

    private void deliverAll() {
        try {
            while (size > 0 && link.isUp()) {
                if (!Threads.survive("Could not deliver queued writes; trying again", this::deliverRound)) {
                    LockSupport.parkNanos(PAUSE_AFTER_ERROR.toNanos());
                }
            }
        } finally {
            sending.set(false);
        }
        update(() -> {
            if (!link.isUp()) {
                pending.dropValues();
            }
        });
        send();
    }

    private void deliverRound() {
        locked(() -> pending.next(writesARound.size(), link.timeout())).ifPresent(this::deliver);
        afterRound.run();
    }

    private void deliver(PendingWrites.Round round) {
        String cache = round.cache();
        List<Change> changes = round.changes();
        Deadline deadline = changes.get(0) instanceof Change.OfKey ? link.deadline() : Deadline.in(Cluster.CLEAR_TIME);
        List<Change> failed = changes;
        try {
            failed = writesARound.call(deadline, () -> {
                List<Change> left = caches.apply(cache)
                        .deliver(changes, deadline, made -> announcer.announce(cache, made, link.deadline()));
                if (left.size() == changes.size()) {
                    throw new UnavailableException("no write of the round was acknowledged");
                }
                return left;
            });
        } catch (UnavailableException e) {
            logger.debug("Queued writes will be tried again", e);
        } finally {
            Set<Change> again = Set.copyOf(failed);
            update(() -> pending.settle(round, again));
        }
    }

    private void await(BooleanSupplier waiting, Deadline deadline) {
        lock.lock();
        try {
            while (waiting.getAsBoolean() && !deadline.hasPassed()) {
                changed.awaitNanos(deadline.remainingNanos());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            lock.unlock();
        }
    }

    private void update(Runnable change) {
        locked(() -> {
            change.run();
            size = pending.size();
            changed.signalAll();
            return true;
        });
    }

    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    /** Makes the changes of one cache that have waited here. */
    public interface Carrier {

        /** Makes changes, has them announced, and returns those that failed. */
        List<Change> deliver(List<Change> changes, Deadline deadline, Consumer<List<Change>> announce);
    }
}
