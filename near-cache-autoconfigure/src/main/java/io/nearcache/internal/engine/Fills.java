package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.engine.Load.Destination;
import io.nearcache.internal.engine.NearTier.Stamp;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.Lifespan;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Stores the results of loads where each may go. Any number of them take the round trips of one. */
public final class Fills {

    private static final int FILLS_A_ROUND = 500;

    private final SharedEntries entries;
    private final SharedTier shared;
    private final NearTier near;
    private final Vetting vetting;
    private final Encoder encoder;
    private final Notifier notifier;
    private final Counters counters;

    public Fills(
            SharedEntries entries,
            SharedTier shared,
            NearTier near,
            Vetting vetting,
            Encoder encoder,
            Notifier notifier,
            Counters counters) {
        this.entries = entries;
        this.shared = shared;
        this.near = near;
        this.vetting = vetting;
        this.encoder = encoder;
        this.notifier = notifier;
        this.counters = counters;
    }

    Terms atMost(Duration lifetime) {
        return vetting.lifespans().atMost(lifetime);
    }

    /** Returns {@code null} for a result that cannot be cached, or is not to be. */
    @Nullable
    Draft draftOf(
            Key key,
            @Nullable Object result,
            Terms terms,
            Map<String, Tag> tagsAhead,
            long workBegan,
            @Nullable Long readsSince) {
        Value value = terms.equals(Terms.NOT_CACHED) ? null : encoder.value(result);
        Lifespan span = value == null ? null : vetting.lifespans().of(value, terms, Duration.ZERO);
        if (value == null || span == null) {
            return null;
        }
        Draft draft = new Draft(key, value, terms, span, tagsAhead, workBegan);
        draft.unwrittenSince = readsSince;
        return draft;
    }

    /** Tells whether a result that is not stored yet has outlived neither its time nor a tag that it took no token of. */
    boolean stillHolds(Draft draft) {
        return !vetting.lifespans().isOver(draft.span) && !vetting.hasLostTag(draft);
    }

    /** It never blocks. */
    void evictLater(Key key) {
        notifier.queueRemovals(List.of(new Change.Evict(key)));
    }

    /** Stores the results of prepared loads, and tells whether any is known to have reached the cluster. */
    boolean store(Collection<Load> loads, Deadline deadline) {
        List<Fill> leased = new ArrayList<>(loads.size());
        for (Load load : loads) {
            Fill fill = load.toFill();
            if (fill != null && fill.destination == Destination.CLUSTER) {
                leased.add(fill);
            } else if (fill != null) {
                finish(fill, () -> keepHere(fill));
            }
        }
        if (leased.isEmpty() || !EventLoops.isCurrentThread()) {
            return !leased.isEmpty() && share(leased, deadline);
        }
        if (!shared.fillInBackground(
                leased.stream().map(fill -> fill.draft.key).toList(), () -> share(leased, deadline))) {
            leased.forEach(fill -> fill.load.release(false));
        }
        return false;
    }

    private boolean share(List<Fill> fills, Deadline deadline) {
        List<Change> updates = new ArrayList<>();
        boolean anyStored = false;
        try {
            vet(fills, deadline);
            for (int from = 0; from < fills.size(); from += FILLS_A_ROUND) {
                List<Fill> round = fills.subList(from, Math.min(fills.size(), from + FILLS_A_ROUND));
                round.forEach(fill -> send(fill, deadline));
                for (Fill fill : round) {
                    anyStored |= finish(fill, () -> receive(fill, updates));
                }
            }
        } finally {
            fills.stream().filter(fill -> !fill.finished).forEach(fill -> fill.load.release(false));
        }
        notifier.announce(updates, deadline);
        return anyStored;
    }

    private void vet(List<Fill> fills, Deadline deadline) {
        try {
            vetting.vet(fills.stream().map(fill -> fill.draft).toList(), null, deadline);
        } catch (UnavailableException e) {
            fills.forEach(fill -> fill.destination = Destination.PROVISIONAL);
        }
    }

    private void send(Fill fill, Deadline deadline) {
        Draft draft = fill.draft;
        // A fresh stamp will do, since the lease vouches for the time before it. A queued write has yet to end it.
        fill.freshStamp = near.stamp(draft.key);
        try {
            if (fill.destination == Destination.CLUSTER
                    && draft.sound
                    && near.admits(draft.key, false)
                    && near.admits(draft.tags)
                    && !shared.hasPendingWrite(draft.key)) {
                fill.reply = entries.beginFill(Objects.requireNonNull(fill.lease), draft.value, draft.span, deadline);
            }
        } catch (UnavailableException e) {
            fill.destination = Destination.PROVISIONAL;
        }
    }

    private boolean receive(Fill fill, List<Change> updates) {
        Draft draft = fill.draft;
        try {
            if (fill.destination != Destination.CLUSTER) {
                return keepHere(fill);
            }
            boolean held = fill.reply != null && fill.reply.await();
            if (fill.reply != null) {
                shared.forget(Objects.requireNonNull(fill.lease));
            }
            if (!held) {
                counters.fillsRefused.increment();
                return false;
            }
        } catch (UnavailableException e) {
            fill.destination = Destination.PROVISIONAL;
            return keepHere(fill);
        }
        vetting.stored(draft);
        if (fill.replacesValue) {
            // A reader that was under way may have put the old value back near.
            updates.add(new Change.Evict(draft.key));
            near.forget(new Change.Evict(draft.key));
        } else {
            near.keep(draft.key, fill.freshStamp, draft.value, draft.span, draft.tags);
        }
        return true;
    }

    /** Deals with a result that does not go to the cluster, and tells whether it is stored for good. */
    private boolean keepHere(Fill fill) {
        Draft draft = fill.draft;
        if (!vetting.vetHere(draft, null) || fill.destination == Destination.CALLER) {
            return false;
        }
        if (fill.destination == Destination.NEAR) {
            return near.keep(draft.key, fill.stamp, draft.value, draft.span, draft.tags);
        }
        near.keepProvisionally(draft, fill.stamp);
        fill.load.publish(draft);
        return false;
    }

    private boolean finish(Fill fill, BooleanSupplier store) {
        boolean stored = false;
        try {
            stored = store.getAsBoolean();
            if (stored) {
                counters.puts.increment();
                fill.load.publish(fill.draft);
            }
        } finally {
            fill.finished = true;
            if (!stored) {
                fill.load.release(false);
            }
        }
        return stored;
    }

    /** One result on its way. */
    static final class Fill {

        private final Load load;
        private final Draft draft;
        private final @Nullable Lease lease;
        private final Stamp stamp;
        private final boolean replacesValue;
        private Destination destination;
        private Stamp freshStamp;
        private @Nullable Reply reply;
        private boolean finished;

        Fill(
                Load load,
                Draft draft,
                Destination destination,
                @Nullable Lease lease,
                Stamp stamp,
                boolean replacesValue) {
            this.load = load;
            this.draft = draft;
            this.destination = destination;
            this.lease = lease;
            this.stamp = stamp;
            this.freshStamp = stamp;
            this.replacesValue = replacesValue;
        }
    }
}
