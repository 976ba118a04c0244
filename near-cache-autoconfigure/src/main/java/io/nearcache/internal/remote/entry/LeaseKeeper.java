package io.nearcache.internal.remote.entry;

import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.UnavailableException;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Looks after leases in the background. It renews exclusive ones, and takes away those that end without a value, again and
 * again until the cluster answers. Where nobody says that a load has ended, the garbage collector does.
 */
public final class LeaseKeeper {

    private static final Log logger = LogFactory.getLog(LeaseKeeper.class);
    private static final int MAX_RENEWING_THREADS = 4;
    private static final int MAX_REMOVING_THREADS = 8;
    private static final int MAX_UNREMOVED = 1000;

    private final Map<Lease, Holder> held = new ConcurrentHashMap<>();
    private final ReferenceQueue<Object> gone = new ReferenceQueue<>();
    private final BlockingQueue<Lease> unremoved = new LinkedBlockingQueue<>(MAX_UNREMOVED);
    private final Link link;
    private final long renewAfterNanos;
    private final Executor renewals;
    private final Executor removals;

    public LeaseKeeper(Link link, Threads threads, Duration leaseTime) {
        this.link = link;
        this.renewAfterNanos = Deadline.nanos(leaseTime) / 3;
        this.renewals = threads.pool("renewal", MAX_RENEWING_THREADS);
        this.removals = threads.pool("removal", MAX_REMOVING_THREADS);
    }

    /** Keeps a lease until it ends, or until its holder is unreachable. */
    public void keep(Lease lease, Object holder) {
        if (lease.ours) {
            held.put(lease, new Holder(holder, lease, gone));
        }
    }

    /** Ends a lease without a value. It never blocks. */
    public void release(Lease lease) {
        if (held.remove(lease) != null) {
            discard(lease);
        }
    }

    /** Does the same on this thread, in the time that a fill would have taken. So no rate of calls can pile them up. */
    public void releaseNow(Lease lease) {
        if (held.remove(lease) != null) {
            remove(lease);
        }
    }

    /** Takes away a lease that the map may hold. It never blocks. */
    public void discard(Lease lease) {
        // Callers may be waiting for an exclusive lease, so it does not queue behind the others.
        submit(lease.kind == Envelope.Kind.EXCLUSIVE_LEASE ? renewals : removals, () -> remove(lease));
    }

    private void remove(Lease lease) {
        try {
            lease.release(link.deadline());
        } catch (UnavailableException e) {
            // Only an exclusive lease holds anybody up. One that finds no room is left to expire.
            if (lease.kind == Envelope.Kind.EXCLUSIVE_LEASE && !unremoved.offer(lease)) {
                logger.debug("A lease was left to expire", e);
            }
        }
    }

    /** Does what is due. It must be called at least four times in a lease time, and never blocks. */
    public void tick() {
        for (Reference<?> holder = gone.poll(); holder != null; holder = gone.poll()) {
            release(((Holder) holder).lease);
        }
        if (link.isUp()) {
            List<Lease> again = new ArrayList<>();
            unremoved.drainTo(again);
            again.forEach(this::discard);
        }
        long now = System.nanoTime();
        for (Lease lease : held.keySet()) {
            if (lease.kind == Envelope.Kind.EXCLUSIVE_LEASE && now - lease.renewedAt >= renewAfterNanos) {
                lease.renewedAt = now;
                submit(renewals, () -> {
                    if (!lease.renew(link.deadline())) {
                        forget(lease);
                    }
                });
            }
        }
    }

    /** Stops looking after a lease that has ended. */
    public void forget(Lease lease) {
        held.remove(lease);
    }

    private static void submit(Executor pool, Runnable call) {
        try {
            pool.execute(() -> runQuietly(call));
        } catch (RejectedExecutionException e) {
            logger.debug("A lease was left to expire", e);
        }
    }

    private static void runQuietly(Runnable call) {
        try {
            call.run();
        } catch (UnavailableException e) {
            logger.debug("A lease was left to expire", e);
        }
    }

    private static final class Holder extends PhantomReference<Object> {

        private final Lease lease;

        Holder(Object holder, Lease lease, ReferenceQueue<Object> queue) {
            super(holder, queue);
            this.lease = lease;
        }
    }
}
