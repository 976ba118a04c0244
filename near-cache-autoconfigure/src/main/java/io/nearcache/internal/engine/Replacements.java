package io.nearcache.internal.engine;

import io.nearcache.internal.coherence.OwnIntent;
import io.nearcache.internal.engine.Intent.Note;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.LeaseRequest;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.SharedEntries.Wanted;
import io.nearcache.internal.remote.UnavailableException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Stores the puts that know when their work began, so that of two that race the older never stays. Each replaces exactly the
 * bytes that it noted, and the old value stays readable until then. A note from before the work vouches for all of it. With a
 * later one, the log has to show that nobody wrote the key meanwhile. A put that is not stored becomes an evict.
 */
public final class Replacements {

    private final SharedEntries entries;
    private final Vetting vetting;

    public Replacements(SharedEntries entries, Vetting vetting) {
        this.entries = entries;
        this.vetting = vetting;
    }

    /** Sends a put's first call. */
    Replacement begin(Draft draft, @Nullable Note note, Deadline deadline) {
        Replacement put = new Replacement(draft, note != null);
        if (note == null) {
            put.askForNote(deadline);
            return put;
        }
        put.lease = note.lease();
        if (note.takenBy() - draft.workBegan <= 0) {
            draft.unwrittenSince = null;
        }
        if (!draft.dependsOnLog()) {
            send(List.of(put), null, deadline);
        }
        return put;
    }

    /** Takes puts to their ends, in the round trips of one. */
    void settle(List<Replacement> puts, @Nullable OwnIntent own, Deadline deadline) {
        List<Replacement> open = puts;
        while (!open.isEmpty()) {
            LeaseRequest.awaitAll(open.stream()
                    .map(put -> put.request)
                    .filter(Objects::nonNull)
                    .toList());
            send(open.stream().filter(Replacement::isReady).toList(), own, deadline);
            open = open.stream().filter(put -> put.triesAgain(deadline)).toList();
        }
    }

    private void send(List<Replacement> puts, @Nullable OwnIntent own, Deadline deadline) {
        try {
            vetting.vet(puts.stream().map(put -> put.draft).toList(), own, deadline);
            for (Replacement put : puts) {
                if (put.draft.sound) {
                    put.reply = entries.beginFill(
                            Objects.requireNonNull(put.lease), put.draft.value, put.draft.span, deadline);
                }
            }
        } catch (UnavailableException e) {
            // Those that were not sent become evicts.
        }
    }

    /** One put on its way. */
    final class Replacement {

        private final Draft draft;
        private boolean notedAhead;
        private @Nullable LeaseRequest request;
        private @Nullable Lease lease;
        private @Nullable Reply reply;
        private boolean stored;

        private Replacement(Draft draft, boolean notedAhead) {
            this.draft = draft;
            this.notedAhead = notedAhead;
        }

        boolean isStored() {
            return stored;
        }

        private void askForNote(Deadline deadline) {
            request = entries.request(draft.key, Wanted.REPLACEMENT, deadline, unanswered -> {});
        }

        private boolean isReady() {
            if (request != null) {
                lease = request.await() instanceof Lookup.Leased leased ? leased.lease() : null;
            }
            return lease != null && reply == null;
        }

        /** What has changed the noted bytes may be just a reader, who filled or refreshed the entry. The log tells. */
        private boolean triesAgain(Deadline deadline) {
            try {
                stored = reply != null && reply.await();
            } catch (UnavailableException e) {
                return false;
            }
            if (stored) {
                vetting.stored(draft);
            }
            if (stored || reply == null || !notedAhead) {
                return false;
            }
            notedAhead = false;
            reply = null;
            draft.unwrittenSince = draft.workBegan;
            askForNote(deadline);
            return true;
        }
    }
}
