package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.OwnIntent;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lifespan;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a value may be stored. A lease vouches for the time since it was taken, and a token for the time since it
 * was fetched. For work that began earlier, as in a transaction, the log has to show that nothing was written meanwhile.
 */
public final class Vetting {

    private final Lifespans lifespans;
    private final Tags tags;
    private final CacheLog log;
    private final Recalls recalls;
    private final Link link;

    public Vetting(Lifespans lifespans, Tags tags, CacheLog log, Recalls recalls, Link link) {
        this.link = link;
        this.lifespans = lifespans;
        this.tags = tags;
        this.log = log;
        this.recalls = recalls;
    }

    Lifespans lifespans() {
        return lifespans;
    }

    /** Returns {@code null} for a put that only evicts. */
    @Nullable
    Draft draftOf(Change.Put put) {
        Lifespan span = lifespans.of(put.value(), put.terms(), Duration.ofNanos(System.nanoTime() - put.madeAt()));
        if (span == null) {
            return null;
        }
        Draft draft = new Draft(
                put.key(),
                put.value(),
                put.terms(),
                span,
                Map.of(),
                Objects.requireNonNullElse(put.readSince(), put.madeAt()));
        draft.unwrittenSince = put.checkedUntil() != null ? put.checkedUntil() : put.readSince();
        return draft;
    }

    /** Gets the tokens that these loads are to be built under. Without the cluster, they are left until the fill. */
    void tagAhead(Map<Load, List<String>> wanted, @Nullable Duration lifetime) {
        List<String> names = wanted.entrySet().stream()
                .filter(each -> each.getKey().hasLease())
                .flatMap(each -> each.getValue().stream())
                .toList();
        if (names.isEmpty() || EventLoops.isCurrentThread()) {
            return;
        }
        try {
            Map<String, Tag> found = tags.acquire(names, lifespans.keptUntil(lifetime), link.deadline());
            wanted.forEach((load, own) -> load.tagAhead(
                    own.stream().filter(found::containsKey).collect(Collectors.toMap(name -> name, found::get))));
        } catch (UnavailableException e) {
            // The fill tries again.
        }
    }

    /**
     * Vets drafts that hold their leases, in the round trips of one.
     *
     * @param own the intent that they are the puts of
     * @throws UnavailableException if the cluster does not answer
     */
    void vet(List<Draft> drafts, @Nullable OwnIntent own, Deadline deadline) {
        Map<String, Tag> late = Map.of();
        if (drafts.stream().anyMatch(Draft::dependsOnLog)) {
            long keptUntil = drafts.stream()
                    .mapToLong(draft -> draft.span.keptUntil())
                    .max()
                    .orElseThrow();
            late = tags.acquire(
                    drafts.stream().flatMap(draft -> draft.lateTags().stream()).toList(), keptUntil, deadline);
            log.catchUp(deadline);
        }
        for (Draft draft : drafts) {
            judge(draft, late::get, own);
            draft.sound &= !draft.dependsOnLog() || recalls.hasRoom();
            if (draft.tags != null) {
                Map<String, Long> tokens = new LinkedHashMap<>();
                draft.tags.forEach(tag -> tokens.put(
                        tag.name(), Objects.requireNonNull(tag.token()).value()));
                draft.span = draft.span.withTokens(tokens);
            }
        }
    }

    /** Vets a draft that stays on this instance. A write that is not known yet drops its copy when it is. */
    boolean vetHere(Draft draft, @Nullable OwnIntent own) {
        judge(draft, tags::watch, own);
        return draft.sound;
    }

    boolean hasLostTag(Draft draft) {
        return draft.lateTags().stream().anyMatch(name -> tags.wasTouched(name, draft.workBegan));
    }

    /** Follows a vetted draft's arrival in the cluster. */
    void stored(Draft draft) {
        if (draft.tags != null) {
            draft.tags.forEach(tag -> tags.prolong(tag, draft.span.keptUntil()));
        }
        if (draft.dependsOnLog() && !draft.value.isLocal()) {
            recalls.watch(draft);
        }
    }

    private void judge(Draft draft, Function<String, @Nullable Tag> late, @Nullable OwnIntent own) {
        draft.vettedAt = System.nanoTime();
        // The tags first, so that an evict is either in the history or ends its tag.
        draft.tags = draft.terms.tags() == null
                ? null
                : draft.tagNames().stream()
                        .map(name -> draft.tagsAhead.containsKey(name)
                                ? draft.tagsAhead.get(name)
                                : Objects.requireNonNull(late.apply(name)))
                        .toList();
        Long since = draft.unwrittenSince;
        long tagsSince = since != null && since - draft.workBegan < 0 ? since : draft.workBegan;
        draft.sound = (since == null || !log.wasTouched(draft.key, since, own))
                && draft.unvouchedTags().stream()
                        .noneMatch(name -> tags.wasTouched(name, tagsSince) || tags.isQueued(name));
    }
}
