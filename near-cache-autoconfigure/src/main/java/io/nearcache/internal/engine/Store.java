package io.nearcache.internal.engine;

import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.Outbox;
import io.nearcache.internal.coherence.RecentWrites;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.SharedEntries;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Rule 2, the one way in which a value is stored: only if nothing that it was built from was written since its start, or is being
 * written. It holds the lease and the tokens, then reads the log to its tail, and then replaces the lease. A write before that
 * reading is in the log. The removal of a later one is still to come, and takes away the lease, the value or a token.
 */
public record Store(SharedEntries entries, NearTier near, Tags tags, CacheLog log, KeyCodec keys, Diagnosis diagnosis) {

    /** Gives each draft its outcome, in the round trips of one. They must hold their leases. */
    void store(List<Draft> drafts, Deadline deadline) {
        try {
            // This first look only spares the tokens of what is outdated already.
            List<Draft> open = withoutOutdated(drafts);
            holdTokens(open, deadline);
            readLog(open, deadline);
            for (int from = 0; from < open.size(); from += Outbox.CHANGES_A_ROUND) {
                open.subList(from, Math.min(open.size(), from + Outbox.CHANGES_A_ROUND)).stream()
                        .map(draft -> replaceLease(draft, deadline))
                        .toList()
                        .forEach(Runnable::run);
            }
        } catch (UnavailableException e) {
            // Those that have no outcome yet stay unanswered.
        }
    }

    /**
     * Stores drafts as the call of a conditional write, and tells whether it stored any.
     *
     * @throws UnavailableException if that is not known
     */
    boolean swap(List<Draft> drafts, RecentWrites.Open write) {
        for (Draft draft : drafts) {
            draft.write = write;
            draft.keptNear = false;
            draft.outcome = Draft.Outcome.UNANSWERED;
        }
        store(drafts, log.link().deadline());
        if (drafts.stream().anyMatch(draft -> draft.outcome == Draft.Outcome.UNANSWERED)) {
            throw new UnavailableException("a value may or may not have been stored");
        }
        return drafts.stream().anyMatch(draft -> draft.outcome == Draft.Outcome.STORED);
    }

    /**
     * Keeps a draft on this instance alone, and tells whether it did. A write that is not known yet drops it when it is.
     *
     * @param loadedAt the reading of the clock from which it may be served for {@code max-staleness}, if no longer
     */
    boolean keepHere(Draft draft, long since, @Nullable Long loadedAt) {
        draft.tags = draft.terms.tags() == null
                ? null
                : draft.tagNames().stream().map(tags::watch).toList();
        // The age of a result that it read would add to its own.
        boolean tooOld = loadedAt != null && !draft.reads().isEmpty();
        return !tooOld && !readsOutdated(draft) && near.keep(draft, since, loadedAt);
    }

    /** Tells whether a tag of a draft, or a result that it read, was written since its start or is being written. */
    boolean readsOutdated(Draft draft) {
        Basis basis = draft.basis != null ? draft.basis : draft.sincePut;
        return basis != null
                && (draft.tagNames().stream().anyMatch(tag -> wasWritten(Dependency.TAGS, tag, draft, basis))
                        || draft.reads().stream().anyMatch(read -> wasWritten(read.cache(), read.key(), draft, basis)));
    }

    /** Tells the same of its own key. A lease vouches for the time since it was taken. */
    boolean keyOutdated(Draft draft) {
        Basis basis = draft.basis;
        if (basis != null && draft.precedesLease()) {
            return wasWritten(log.cache(), draft.key, draft, basis);
        }
        return draft.write == null && log.recent().isChanging(draft.key, null);
    }

    private boolean wasWritten(String cache, @Nullable Object key, Draft draft, Basis basis) {
        Dependency read = cache.equals(Dependency.TAGS) && key instanceof String name
                ? Dependency.named(name)
                : new Dependency(cache, key == null ? null : encode(key));
        var least = basis.afterMiss() ? RecentWrites.Weight.CHANGE : RecentWrites.Weight.PUT_AFTER_MISS;
        return log.recentOf(read.cache()).stream()
                .anyMatch(recent -> recent.wasWritten(read.key(), basis.start(), least, draft.write));
    }

    private Key encode(Object key) {
        return key instanceof Key encoded ? encoded : keys.encode(key);
    }

    private List<Draft> withoutOutdated(List<Draft> drafts) {
        return drafts.stream().filter(draft -> !isOutdated(draft)).toList();
    }

    private boolean isOutdated(Draft draft) {
        boolean outdated = keyOutdated(draft) || readsOutdated(draft);
        draft.outcome = outdated ? Draft.Outcome.OUTDATED : draft.outcome;
        return outdated;
    }

    private void holdTokens(List<Draft> drafts, Deadline deadline) {
        List<Draft> tagged =
                drafts.stream().filter(draft -> draft.terms.tags() != null).toList();
        if (!tagged.isEmpty()) {
            Map<String, Tag> held = tags.acquire(
                    tagged,
                    tagged.stream()
                            .mapToLong(draft -> draft.span.keptUntil())
                            .max()
                            .orElseThrow(),
                    deadline);
            tagged.forEach(draft ->
                    draft.tags = draft.tagNames().stream().map(held::get).toList());
        }
    }

    private void readLog(List<Draft> drafts, Deadline deadline) {
        long now = System.nanoTime();
        drafts.stream()
                .filter(Draft::needsLog)
                .mapToLong(draft -> draft.readsOthers() ? 0 : draft.leasedBy - now)
                .max()
                .ifPresent(latest -> log.catchUp(now + latest, deadline));
    }

    /** Sends the value, unless it is outdated, and returns what waits for the answer. */
    private Runnable replaceLease(Draft draft, Deadline deadline) {
        long stamp = near.stamp(draft.key, draft.write);
        if (isOutdated(draft)) {
            return () -> {};
        }
        Lifespan span = draft.span.withTokens(Tags.tokensOf(draft));
        Reply reply = entries.beginFill(Objects.requireNonNull(draft.lease), draft.value, span, draft.token, deadline);
        return () -> {
            draft.outcome = reply.await() ? Draft.Outcome.STORED : Draft.Outcome.OVERTAKEN;
            if (draft.outcome == Draft.Outcome.STORED && draft.tags != null) {
                draft.tags.forEach(tag -> tags.prolong(tag, span.keptUntil()));
            }
            if (draft.outcome == Draft.Outcome.STORED && draft.keptNear) {
                near.keep(draft, stamp, null);
            } else if (draft.outcome == Draft.Outcome.STORED) {
                diagnosis.held(draft.key, draft.value.payload().length, span.expiresAt());
            }
        };
    }
}
