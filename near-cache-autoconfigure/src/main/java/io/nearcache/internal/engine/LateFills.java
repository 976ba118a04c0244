package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.coherence.Outbox;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.diagnosis.UnstoredReason;
import io.nearcache.internal.remote.entry.Lease;
import io.nearcache.internal.remote.entry.LeaseRequest;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Wanted;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;

/**
 * Stores values that were read with no lookup before them, as the rows of a query are. Each takes its lease afterwards, so that the
 * log decides. Those that gather during one round form the next, and none is kept waiting past a bound or through an outage.
 */
final class LateFills {

    private static final int MAX_WAITING = 10_000;
    private static final long MAX_BYTES =
            Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 64);

    private final Fills cache;
    private final Workers workers;

    // Guarded by this.
    private final Queue<Waiting> waiting = new ArrayDeque<>();
    private long bytes;
    private boolean running;

    LateFills(Fills cache, Workers workers) {
        this.cache = cache;
        this.workers = workers;
    }

    synchronized void add(List<Change.Put> puts) {
        for (Change.Put put : puts) {
            Draft draft = cache.writes().draftOf(put, null);
            if (draft != null
                    && cache.shared().isUp()
                    && !cache.near().isBypassed()
                    && waiting.size() < MAX_WAITING
                    && bytes < MAX_BYTES) {
                bytes += draft.value.payload().length;
                // A reader would rather load than wait for more than a round.
                waiting.add(new Waiting(
                        draft,
                        waiting.size() < Outbox.CHANGES_A_ROUND
                                ? cache.shared().expectFill(List.of(draft.key))
                                : () -> {}));
            }
        }
        if (!running && !waiting.isEmpty()) {
            running = true;
            if (!workers.fillOnWorker(this::storeAll)) {
                for (List<Waiting> round = next(); !round.isEmpty(); round = next()) {
                    round.forEach(each -> each.done.run());
                }
            }
        }
    }

    private void storeAll() {
        for (List<Waiting> round = next(); !round.isEmpty(); round = next()) {
            List<Draft> drafts = round.stream().map(Waiting::draft).toList();
            Threads.survive("A result could not be stored", () -> store(drafts));
            round.forEach(each -> each.done.run());
        }
    }

    private synchronized List<Waiting> next() {
        List<Waiting> round = new ArrayList<>();
        while (round.size() < Outbox.CHANGES_A_ROUND && !waiting.isEmpty()) {
            round.add(waiting.remove());
        }
        bytes -= round.stream()
                .mapToLong(each -> each.draft.value.payload().length)
                .sum();
        running = !round.isEmpty();
        return round;
    }

    private void store(List<Draft> drafts) {
        Store store = cache.store();
        if (!cache.shared().isUp() || !store.log().isHeard()) {
            return;
        }
        Map<Key, Draft> shared = new LinkedHashMap<>();
        for (Draft draft : drafts) {

            if (draft.key.isLocal() || draft.value.isLocal()) {
                count(store.keepHere(draft, Objects.requireNonNull(draft.basis).start(), null));
            } else if (store.keyOutdated(draft) || store.readsOutdated(draft)) {
                count(false);
            } else {
                shared.put(draft.key, draft);
            }
        }
        Deadline deadline = cache.shared().deadline();
        List<Draft> leased = lease(shared.values(), deadline);
        store.store(leased, deadline);
        for (Draft draft : leased) {
            Lease lease = Objects.requireNonNull(draft.lease);
            count(draft.outcome == Draft.Outcome.STORED);
            if (draft.outcome == Draft.Outcome.STORED || draft.outcome == Draft.Outcome.OVERTAKEN) {
                cache.shared().forget(lease);
            } else {
                cache.shared().release(lease, false);
            }
        }
    }

    /** A value that is there serves as the lease. It is either as current as the new one, or of no use to its reader. */
    private List<Draft> lease(Collection<Draft> drafts, Deadline deadline) {
        Map<Draft, LeaseRequest> requests = new LinkedHashMap<>();
        drafts.forEach(draft -> requests.put(
                draft, cache.store().entries().request(draft.key, Wanted.REPLACEMENT, deadline, unanswered -> {})));
        LeaseRequest.awaitAll(requests.values());
        requests.forEach((draft, request) -> {
            if (request.await() instanceof Lookup.Leased leased) {
                cache.shared().keep(leased.lease(), draft);
                draft.lease = leased.lease();
                draft.leasedBy = System.nanoTime();
            }
        });
        return drafts.stream().filter(draft -> draft.lease != null).toList();
    }

    private void count(boolean stored) {
        (stored ? cache.counters().puts : cache.counters().fillsRefused).increment();
        if (!stored) {
            cache.counters().diagnosis.count(UnstoredReason.OVERTAKEN);
        }
    }

    private record Waiting(Draft draft, Runnable done) {}
}
