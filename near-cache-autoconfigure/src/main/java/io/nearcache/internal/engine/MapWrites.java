package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Change.OfKey;
import io.nearcache.internal.change.Change.Put;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.OwnIntent;
import io.nearcache.internal.engine.NearTier.Stamp;
import io.nearcache.internal.engine.Replacements.Replacement;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lease;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.UnavailableException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What each kind of change does to the map and to this instance's copies, step by step. {@link WritePath} takes the steps. */
public final class MapWrites {

    private final SharedEntries entries;
    private final NearTier near;
    private final Notifier notifier;
    private final Vetting vetting;
    private final Replacements replacements;
    private final CacheLog log;
    private final boolean keepsOwnPuts;

    public MapWrites(
            NearCacheSettings settings,
            SharedEntries entries,
            NearTier near,
            Notifier notifier,
            Vetting vetting,
            CacheLog log) {
        this.entries = entries;
        this.near = near;
        this.notifier = notifier;
        this.vetting = vetting;
        this.replacements = new Replacements(entries, vetting);
        this.log = log;
        this.keepsOwnPuts = settings.localUpdatePolicy() == LocalUpdatePolicy.CACHE_ON_UPDATE;
    }

    List<Write> of(List<Change> changes, @Nullable Intent intent, boolean reportsValue) {
        List<Write> writes = new ArrayList<>(changes.size());
        changes.forEach(change -> writes.add(new Write(change, intent, reportsValue)));
        return writes;
    }

    /** Takes the puts that replace noted bytes to their ends, and evicts for those that were not stored. */
    void settlePuts(List<Write> writes, Deadline deadline) {
        List<Write> puts =
                writes.stream().filter(write -> write.replacement != null).toList();
        if (!puts.isEmpty()) {
            replacements.settle(
                    puts.stream()
                            .map(write -> Objects.requireNonNull(write.replacement))
                            .toList(),
                    puts.get(0).own(),
                    deadline);
            puts.forEach(write -> write.attempt(() -> write.evictUnlessStored(deadline)));
        }
    }

    /** Sends the value of a put whose lease has taken the old value's place. It is stored unless another write came since. */
    Reply store(Put put, Draft draft, Lease lease, Deadline deadline) {
        notifier.forget(put);
        Runnable keepNear = keepsOwnPuts ? copyOf(put, draft) : () -> {};
        Reply reply = entries.finishPut(lease, put.value(), draft.span, deadline);
        return () -> {
            boolean stored = reply.await();
            if (stored) {
                keepNear.run();
            }
            return stored;
        };
    }

    /** Returns what keeps a put's value near, unless a later write is queued now or is made from now on. */
    private Runnable copyOf(Put put, Draft draft) {
        Stamp stamp = near.stamp(put.key());
        return notifier.isOvertaken(put)
                ? () -> {}
                : () -> near.keep(put.key(), stamp, put.value(), draft.span, draft.tags);
    }

    /** One change on its way. After a step has failed, the later ones are left out. */
    final class Write {

        final Change change;
        boolean hadValue;
        boolean failed;

        private final @Nullable Intent intent;
        private final boolean reportsValue;

        /** Absent unless it is a put with a value to cache. */
        private final @Nullable Draft draft;

        private @Nullable Supplier<Lease> lease;
        private @Nullable Replacement replacement;
        private Reply lastCall = Reply.of(true);

        private Write(Change change, @Nullable Intent intent, boolean reportsValue) {
            this.change = change;
            this.intent = intent;
            this.reportsValue = reportsValue;
            this.draft = change instanceof Put put ? vetting.draftOf(put) : null;
        }

        /** Tells whether its one call can set out together with an intent, and so take one round trip. */
        boolean goesBesideIntent() {
            return change instanceof OfKey && !reportsValue && !overwrites();
        }

        boolean hasEntry() {
            return !(change instanceof OfKey ofKey && ofKey.key().isLocal());
        }

        void attempt(Runnable step) {
            try {
                if (!failed) {
                    step.run();
                }
            } catch (UnavailableException e) {
                failed = true;
            }
        }

        /** This also ends any lease. */
        void removeOldValue(Deadline deadline) {
            if (change instanceof Change.Matching matching) {
                entries.deleteAll(matching::reaches, matching.keys());
            } else if (change instanceof OfKey ofKey) {
                removeOldValue(ofKey.key(), deadline);
            } else {
                hadValue = reportsValue && !(entries.isEmpty(deadline) && near.isEmpty());
                entries.clear(deadline);
            }
        }

        void forgetAndSendNewValue(Deadline deadline) {
            if (change instanceof Put put && draft != null && lease != null) {
                lastCall = store(put, draft, lease.get(), deadline);
                return;
            }
            lastCall.await();
            notifier.forget(change);
            if (change instanceof Put put && draft != null) {
                // The stamp comes first, so that a write is either in the history or voids it.
                Runnable keepNear = copyOf(put, draft);
                boolean replaced = keepsOwnPuts && replacement != null && replacement.isStored();
                if (put.isShared()
                        ? replaced && !log.wasTouched(put.key(), draft.vettedAt, own())
                        : vetting.vetHere(draft, own())) {
                    keepNear.run();
                }
            }
        }

        void finish() {
            lastCall.await();
        }

        private void removeOldValue(Key key, Deadline deadline) {
            hadValue = reportsValue && near.containsLocal(key);
            if (overwrites()) {
                lease = entries.beginPut(key, deadline);
            } else if (change instanceof Put put && put.isShared() && draft != null) {
                replacement = replacements.begin(draft, intent == null ? null : intent.takeNote(key), deadline);
            } else if (reportsValue && !key.isLocal()) {
                hadValue |= entries.remove(key, deadline);
            } else if (!key.isLocal()) {
                lastCall = entries.beginDelete(key, deadline);
            }
        }

        /** A put by hand knows nothing of the work behind its value, and so goes over whatever is there. */
        private boolean overwrites() {
            return change instanceof Put put && put.isShared() && put.readSince() == null && draft != null;
        }

        private void evictUnlessStored(Deadline deadline) {
            if (draft != null && replacement != null && !replacement.isStored()) {
                lastCall = entries.beginDelete(draft.key, deadline);
            }
        }

        private @Nullable OwnIntent own() {
            return intent == null ? null : intent.own();
        }
    }
}
