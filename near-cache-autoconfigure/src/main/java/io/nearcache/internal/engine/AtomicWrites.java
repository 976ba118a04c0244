package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.coherence.Announcements;
import io.nearcache.internal.coherence.Outbox;
import io.nearcache.internal.remote.AtomicEntries;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.EntryState;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Predicate;

/**
 * Makes a conditional write known: it drops this instance's copy and tells the log. A write that got no answer is settled in
 * the background, and not by the outbox, whose removal would take away a value that others have been told is stored.
 */
public final class AtomicWrites {

    private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

    private final String cache;
    private final AtomicEntries entries;
    private final WritePath writes;
    private final Outbox outbox;
    private final Announcements log;
    private final Link link;
    private final Workers workers;
    private final Counters counters;

    public AtomicWrites(
            String cache,
            AtomicEntries entries,
            WritePath writes,
            Outbox outbox,
            Announcements log,
            Link link,
            Workers workers,
            Counters counters) {
        this.cache = cache;
        this.entries = entries;
        this.writes = writes;
        this.outbox = outbox;
        this.log = log;
        this.link = link;
        this.workers = workers;
        this.counters = counters;
    }

    /** Makes a call that changes an entry if it is still in this state, and tells whether it did. */
    boolean swap(EntryState state, boolean endsCopies, Predicate<Deadline> call) {
        Change change = new Change.Evict(state.key());
        try {
            if (!call.test(link.deadline())) {
                return false;
            }
        } catch (UnavailableException e) {
            if (endsCopies) {
                writes.forget(change);
                later(() -> {
                    entries.fence(state, link.deadline());
                    tell(change);
                });
            }
            throw e;
        }
        if (endsCopies) {
            announce(change);
        }
        return true;
    }

    /** The change has been made, so its caller gets that answer even if the log has to be told later. */
    void announce(Change change) {
        counters.invalidationsSent.increment();
        attempt(() -> tell(change));
    }

    /** Waits for the writes of the cache that are in the outbox. */
    void awaitQueued() {
        if (!outbox.awaitEarlier(cache, List.of(new Change.Clear()), link.deadline())) {
            throw new UnavailableException("earlier writes have yet to be delivered");
        }
    }

    private void tell(Change change) {
        writes.forget(change);
        log.announce(cache, List.of(change), link.deadline());
    }

    private void attempt(Runnable calls) {
        try {
            calls.run();
        } catch (UnavailableException e) {
            later(calls);
        }
    }

    /** Only writes that were under way when the cluster went get here, so there are no more of these than threads. */
    @SuppressWarnings("FutureReturnValueIgnored") // The task cannot fail.
    private void later(Runnable calls) {
        try {
            workers.after(RETRY_PAUSE.toNanos(), () -> {
                if (!link.isUp() || !workers.offload(() -> attempt(calls))) {
                    later(calls);
                }
            });
        } catch (RejectedExecutionException closed) {
            // The audit of the other instances is all that is left.
        }
    }
}
