package io.nearcache.internal.engine;

import io.nearcache.internal.change.Basis;
import io.nearcache.internal.diagnosis.UnstoredReason;
import io.nearcache.internal.engine.Draft.Outcome;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** Takes the results of the loads of one cache to where each may go. It also holds the parts that those loads use. */
public record Fills(
        NearTier near,
        SharedTier shared,
        Store store,
        MapWrites writes,
        Encoder encoder,
        Drafts drafts,
        Counters counters) {

    /** Tells whether any is known to have reached the cluster. The caller does not wait for those that need the log. */
    boolean fill(List<Fill> fills) {
        List<Fill> leased = new ArrayList<>(fills.size());
        for (Fill fill : fills) {
            if (fill.destination == Destination.CLUSTER) {
                leased.add(fill);
            } else {
                finish(fill);
            }
        }
        List<Draft> shares = leased.stream().map(Fill::draft).toList();
        Runnable share = () -> {
            try {
                share(shares);
            } finally {
                leased.forEach(this::finish);
            }
        };
        if (shares.isEmpty()
                || (!EventLoops.isCurrentThread()
                        && shares.stream().allMatch(draft -> draft.awaited || !draft.needsLog()))) {
            share.run();
            return shares.stream().anyMatch(draft -> draft.outcome == Outcome.STORED);
        }
        if (!shared.fillInBackground(shares.stream().map(draft -> draft.key).toList(), share)) {
            leased.forEach(this::finish);
        }
        return false;
    }

    /** Tells whether a result still holds, as far as a write since its lookup would have been heard of by now. */
    boolean holds(Fill fill) {
        Draft draft = fill.draft;
        Basis sinceLookup = Basis.from(draft.leasedBy)
                .reading(Objects.requireNonNull(draft.basis).reads());
        return near.isFreshEnough(fill.beganByClock)
                && !drafts.lifespans().isOver(draft.span)
                && near.isUnchanged(draft.key, draft.leasedBy)
                && !store.readsOutdated(new Draft(draft.key, draft.value, draft.terms, draft.span, sinceLookup));
    }

    private void share(List<Draft> shares) {
        List<Draft> replacing =
                shares.stream().filter(draft -> draft.replacesValue).toList();
        store.store(shares.stream().filter(draft -> !draft.replacesValue).toList(), shared.deadline());
        try {
            if (!replacing.isEmpty()) {
                Write write = new Write(writes);
                write.swap(
                        replacing.stream().map(draft -> draft.key).toList(),
                        () -> store.swap(replacing, write.open()),
                        null);
            }
        } catch (UnavailableException e) {
            // They stay unanswered.
        }
    }

    /** Keeps on this instance what the cluster has no say in, and ends the load. */
    private void finish(Fill fill) {
        Draft draft = fill.draft;
        long start = Objects.requireNonNull(draft.basis).start();
        boolean kept = draft.outcome == Outcome.STORED;
        boolean holds = kept;
        try {
            if (fill.destination == Destination.NEAR) {
                kept = store.keepHere(draft, start, null);
                holds = kept;
            } else if (fill.destination.stores() && draft.outcome == Outcome.UNANSWERED) {
                store.keepHere(draft, start, fill.beganByClock - (draft.leasedBy - start));
                holds = holds(fill) && near.isUnchanged(draft.key, start) && !store.readsOutdated(draft);
            } else if (fill.destination == Destination.CLUSTER && !kept) {
                counters.fillsRefused.increment();
            }
            counters.puts.add(kept ? 1 : 0);
            if (!kept) {
                counters.diagnosis.count(
                        fill.destination == Destination.CLUSTER && draft.outcome == Outcome.UNANSWERED
                                ? UnstoredReason.NO_CLUSTER
                                : fill.destination.whyUnstored);
            }
        } finally {
            if (draft.lease != null && (kept || draft.outcome == Outcome.OVERTAKEN)) {
                shared.forget(draft.lease);
            }
            fill.end.accept(holds);
        }
    }

    /** @param end is told whether the result is good for the callers that came during the load too */
    record Fill(Draft draft, Destination destination, long beganByClock, Consumer<Boolean> end) {}
}
