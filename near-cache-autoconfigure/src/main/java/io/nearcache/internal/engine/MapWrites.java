package io.nearcache.internal.engine;

import io.micrometer.observation.Observation;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.Intent;
import io.nearcache.internal.coherence.Outbox;
import io.nearcache.internal.coherence.RecentWrites;
import io.nearcache.internal.coherence.Removals;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.entry.Lease;
import io.nearcache.internal.remote.entry.LeaseKeeper;
import io.nearcache.internal.remote.entry.LeaseRequest;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Wanted;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the changes of a write do to the map, once the log has them. */
public final class MapWrites implements Outbox.Carrier {

    /** What takes a put's lease may be just a reader, who has filled or refreshed the entry. */
    private static final int MAX_ATTEMPTS_WITH_A_BASIS = 3;

    private final Store store;
    private final Removals removals;
    private final Drafts drafts;
    private final LeaseKeeper leases;
    private final Counters counters;
    private final CacheLog log;
    private final NearCacheSettings settings;

    public MapWrites(
            NearCacheSettings settings,
            Store store,
            Removals removals,
            Drafts drafts,
            LeaseKeeper leases,
            Counters counters) {
        this.settings = settings;
        this.store = store;
        this.removals = removals;
        this.drafts = drafts;
        this.leases = leases;
        this.counters = counters;
        this.log = store.log();
    }

    CacheLog log() {
        return log;
    }

    Observation observe(String step, Supplier<List<Change>> changes) {
        return counters.diagnosis.observeWrite(step, () -> changes.get().stream()
                .filter(Change.OfKey.class::isInstance)
                .map(change -> ((Change.OfKey) change).key())
                .toList());
    }

    void count(List<Change> changes) {
        counters.invalidationsSent.add(changes.size());
        counters.puts.add(changes.stream().filter(Change.Put.class::isInstance).count());
    }

    /** Tells whether the caller waits for the map. Only a few evicts of a cache with a near tier are left to the outbox. */
    boolean waitsFor(ChangeSet changes) {
        return settings.mode() == NearCacheSettings.Mode.REMOTE_ONLY
                || !log.hasRoomFor(changes.size())
                || !changes.toList().stream().allMatch(Change.Evict.class::isInstance);
    }

    /** Tells whether the queued writes that must not land after these have landed. A put by hand also gives others' a moment. */
    boolean awaitEarlierWrites(List<Change> changes) {
        Deadline deadline = log.link().deadline();
        for (Change change : changes) {
            if (change instanceof Change.Put put && put.basis() == null) {
                log.awaitWrites(put.key(), false, deadline);
            }
        }
        return changes.stream().allMatch(change -> log.awaitOwnWrites(change, deadline));
    }

    boolean hasValueHere(ChangeSet changes) {
        return changes.toList().stream()
                .anyMatch(change -> change instanceof Change.OfKey ofKey
                        ? store.near().containsLocal(ofKey.key())
                        : !store.near().isEmpty());
    }

    /** Readies puts for the outbox, where they can no longer be told from the writes that they have to give way to. */
    ChangeSet toQueue(Intent intent, ChangeSet changes) {
        return changes.replacePuts(put -> {
            Draft draft = draftOf(put, intent.open());
            return draft == null || store.keyOutdated(draft) ? put.asRemoval() : put;
        });
    }

    /** Takes changes out of their set as they land, until a round fails. Each round has a deadline of its own. */
    void landAll(Intent intent, ChangeSet changes, Notes notes, @Nullable AtomicBoolean hadValue) {
        List<Change> all = new ArrayList<>();
        try {
            for (boolean complete = true; complete && !changes.isEmpty(); ) {
                List<Change> round = changes.first(changes.hasSweep() ? 1 : Outbox.CHANGES_A_ROUND);
                List<Change> landed =
                        land(intent, round, notes, hadValue, log.link().deadline());
                all.addAll(landed);
                landed.forEach(changes::remove);
                complete = landed.size() == round.size();
            }
        } finally {
            // Only now, or a put would take the clear before it for another's write.
            intent.landed(all);
        }
    }

    @Override
    public List<Change> land(Intent intent, List<Change> changes, Deadline deadline) {
        return land(intent, changes, new Notes(), null, deadline);
    }

    void removeUnlogged(List<Change> constants) {
        for (int from = 0; from < constants.size(); from += Outbox.CHANGES_A_ROUND) {
            removals.land(
                    constants.subList(from, Math.min(constants.size(), from + Outbox.CHANGES_A_ROUND)),
                    log.link().deadline());
        }
    }

    /** Returns {@code null} for a put that only evicts. */
    @Nullable
    Draft draftOf(Change.Put put, RecentWrites.@Nullable Open write) {
        Draft draft = drafts.ofPut(put);
        if (draft == null) {
            return null;
        }

        draft.write = write;
        draft.sincePut =
                write == null || put.basis() != null || draft.terms.tags() == null ? null : Basis.from(put.madeAt());
        draft.keptNear = settings.localUpdatePolicy() == NearCacheSettings.LocalUpdatePolicy.CACHE_ON_UPDATE;
        return draft;
    }

    private List<Change> land(
            Intent intent, List<Change> changes, Notes notes, @Nullable AtomicBoolean hadValue, Deadline deadline) {
        List<Change> landed = putAll(intent, changes, notes, deadline);
        try {
            for (Change change : hadValue == null ? List.<Change>of() : changes) {
                if (takeValue(change, deadline)) {
                    Objects.requireNonNull(hadValue).set(true);
                }
            }
        } catch (UnavailableException e) {
            return landed;
        }
        Set<Change> stored = Collections.newSetFromMap(new IdentityHashMap<>());
        stored.addAll(landed);
        for (Change removed : removals.land(
                changes.stream().filter(change -> !stored.contains(change)).toList(), deadline)) {
            landed.add(removed);
            Draft local = removed instanceof Change.Put put && !put.isShared() ? draftOf(put, intent.open()) : null;
            if (local != null) {
                store.keepHere(
                        local, local.basis == null ? ((Change.Put) removed).madeAt() : local.basis.start(), null);
            }
        }
        return landed;
    }

    private boolean takeValue(Change change, Deadline deadline) {
        return change instanceof Change.OfKey ofKey
                ? !change.isLocal() && store.entries().remove(ofKey.key(), deadline)
                : !store.entries().isEmpty(deadline);
    }

    /** Returns the puts that are stored. The old value stays in the map until then, and serves as the lease. */
    private List<Change> putAll(Intent intent, List<Change> changes, Notes notes, Deadline deadline) {
        List<Change> stored = new ArrayList<>();
        List<Change> open = changes.stream()
                .filter(change -> change instanceof Change.Put put && put.isShared())
                .toList();
        for (int attempt = 1; !open.isEmpty() && !deadline.hasPassed(); attempt++) {
            notes.ask(open, deadline).run();
            Map<Draft, Change> leased = new LinkedHashMap<>();
            for (Change put : open) {
                Draft draft = draftOf((Change.Put) put, intent.open());
                if (draft != null && notes.giveTo(draft)) {
                    leased.put(draft, put);
                }
            }
            store.store(List.copyOf(leased.keySet()), deadline);
            open = new ArrayList<>();
            for (Map.Entry<Draft, Change> each : leased.entrySet()) {
                Draft draft = each.getKey();
                if (draft.outcome == Draft.Outcome.STORED) {
                    stored.add(each.getValue());
                } else if (draft.outcome == Draft.Outcome.OVERTAKEN
                        && (draft.basis == null || attempt < MAX_ATTEMPTS_WITH_A_BASIS)) {
                    open.add(each.getValue());
                }
            }
        }
        return stored;
    }

    /** The entries or leases that the puts of one write are to replace. Further puts than a round's take theirs later. */
    final class Notes {

        private final Map<Key, Note> byKey = new ConcurrentHashMap<>(2);

        /** Sends the calls for those that are missing, and returns what waits for the answers. */
        Runnable ask(List<Change> changes, Deadline deadline) {
            Map<Key, LeaseRequest> requests = new HashMap<>();
            for (Change change : changes) {
                if (change instanceof Change.Put put
                        && put.isShared()
                        && !byKey.containsKey(put.key())
                        && requests.size() < Outbox.CHANGES_A_ROUND) {
                    requests.put(
                            put.key(), store.entries().request(put.key(), Wanted.REPLACEMENT, deadline, lease -> {}));
                }
            }
            return () -> {
                LeaseRequest.awaitAll(requests.values());
                requests.forEach((key, request) -> {
                    if (request.await() instanceof Lookup.Leased leased) {
                        leases.keep(leased.lease(), this);
                        byKey.put(key, new Note(leased.lease(), System.nanoTime()));
                    }
                });
            };
        }

        /** Tells whether the draft now has a lease. A put after a miss cannot tell whether another value is older or newer. */
        private boolean giveTo(Draft draft) {
            Note note = byKey.remove(draft.key);
            if (note == null) {
                return false;
            }
            leases.forget(note.lease);
            draft.lease = note.lease;
            draft.leasedBy = note.takenBy;
            return draft.basis == null
                    || !draft.basis.afterMiss()
                    || !store.entries().holdsOther(note.lease, draft.value);
        }

        void release() {
            byKey.values().forEach(note -> leases.release(note.lease));
            byKey.clear();
        }
    }

    private record Note(Lease lease, long takenBy) {}
}
