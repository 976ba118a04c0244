package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.entry.EntryState;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Wanted;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a map needs of one cache, and its other callers do not: its entries, and writes that depend on a value.
 *
 * @param local is held for a conditional write of what is local to this instance
 */
record Contents(Fills cache, ReadPath reads, AtomicPath atomic, Workers workers, Lock local) {

    Iterator<Map.Entry<Object, Hit>> iterator(List<Change.Put> uncommitted) {
        String tenant = cache.encoder().scopes().current();
        workers.awaitFills(cache.shared().deadline());
        ReadSet outer = ReadSet.current();
        if (outer != null) {
            outer.dependOn(Dependency.nameOf(cache.drafts().cache(), null));
            if (tenant != null) {
                outer.readOfTenant(cache.drafts().cache());
            }
        }
        return new Scan(tenant, uncommitted);
    }

    @Nullable
    Hit replaceIf(Key key, Predicate<Hit> test, ChangeSet changes) {
        if (!Encoder.isCacheable(key)) {
            // They hold a clear if the tenant is not known.
            new Write(cache.writes()).make(changes);
            return null;
        }
        Draft draft =
                changes.lastOf(key) instanceof Change.Put put ? cache.writes().draftOf(put, null) : null;
        if (key.isLocal() || cache.near().containsLocal(key) || (draft != null && draft.value.isLocal())) {
            return replaceHere(key, test, changes);
        }
        try {
            return replaceInCluster(key, test, draft);
        } catch (UnavailableException e) {
            new Write(cache.writes()).make(changes.replacePuts(Change::asRemoval));
            return null;
        }
    }

    private @Nullable Hit replaceInCluster(Key key, Predicate<Hit> test, @Nullable Draft draft) {
        for (Deadline deadline = cache.shared().deadline(); ; ) {
            // A removal holds only if the entry is as it was before the lookup, and so as the lookup found it.
            EntryState before = draft == null ? atomic.read(key) : null;
            if (!cache.store().log().awaitWrites(key, true, deadline)) {
                throw new UnavailableException("a write of the key is pending");
            }
            if (!(cache.shared().lookUp(key, Wanted.NO_LEASE, deadline) instanceof Lookup.Found found)) {
                if (cache.store().log().recent().isChanging(key, null) && !deadline.hasPassed()) {
                    continue;
                }
                return null;
            }
            Hit present = Hit.of(found.value().object());
            if (!test.test(present)) {
                return null;
            }
            if (draft != null ? swap(draft, found) : atomic.remove(Objects.requireNonNull(before))) {
                return present;
            }
        }
    }

    private boolean swap(Draft draft, Lookup.Found found) {
        Write write = new Write(cache.writes());
        draft.lease = found.asLease();
        boolean stored = write.swap(List.of(draft.key), () -> cache.store().swap(List.of(draft), write.open()), null);
        cache.counters().puts.add(stored ? 1 : 0);
        return stored;
    }

    private @Nullable Hit replaceHere(Key key, Predicate<Hit> test, ChangeSet changes) {
        local.lock();
        try {
            Hit present = reads.peek(key, cache.shared().deadline());
            if (present == null || !test.test(present)) {
                return null;
            }
            new Write(cache.writes()).make(changes);
            return present;
        } finally {
            local.unlock();
        }
    }

    /** Goes through a transaction's keys, the map's, and then the local ones. Each is looked up, since a tag may have ended its entry. */
    private final class Scan implements Iterator<Map.Entry<Object, Hit>> {

        private final @Nullable String tenant;
        private final Map<Key, Draft> held = new HashMap<>();
        private final Iterator<Key> heldKeys;
        private @Nullable Iterator<EntryState> shared;
        private @Nullable Iterator<Key> locals;
        private Map.@Nullable Entry<Object, Hit> upcoming;

        Scan(@Nullable String tenant, List<Change.Put> uncommitted) {
            this.tenant = tenant;
            uncommitted.forEach(
                    put -> held.computeIfAbsent(put.key(), key -> cache.writes().draftOf(put, null)));
            this.heldKeys = held.keySet().iterator();
        }

        @Override
        public boolean hasNext() {
            try {
                for (Key key; upcoming == null && (key = nextKey()) != null; ) {
                    Hit hit = Objects.equals(key.scope(), tenant) ? read(key) : null;
                    upcoming =
                            hit == null ? null : Map.entry(cache.store().keys().toObject(key), hit);
                }
                return upcoming != null;
            } catch (UnavailableException e) {
                throw new IllegalStateException(
                        "The entries of cache " + cache.encoder().printableName()
                                + " cannot be listed, since the Hazelcast cluster does not answer. Try again when it is back",
                        e);
            }
        }

        @Override
        public Map.Entry<Object, Hit> next() {
            Map.Entry<Object, Hit> next = hasNext() ? upcoming : null;
            if (next == null) {
                throw new NoSuchElementException();
            }
            upcoming = null;
            return next;
        }

        private @Nullable Hit read(Key key) {
            Draft own = held.get(key);
            Hit hit = own != null
                    ? cache.near().handOut(own.value, own.span, own.tagsOrEnded())
                    : reads.peek(key, cache.shared().deadline());
            if (hit != null) {
                cache.near().noteRead(key, hit, ReadSet.current());
            }
            return hit;
        }

        private @Nullable Key nextKey() {
            Key key = heldKeys.hasNext() ? heldKeys.next() : null;
            if (key == null) {
                do {
                    key = nextCommittedKey();
                } while (key != null && held.containsKey(key));
            }
            return key;
        }

        private @Nullable Key nextCommittedKey() {
            shared = shared != null ? shared : atomic.scanAllTenants();
            while (shared.hasNext()) {
                Key key = shared.next().key();
                if (!cache.near().isLocal(key)) {
                    return key;
                }
            }
            shared = Collections.emptyIterator();
            locals = locals != null ? locals : cache.near().localKeys();
            return locals.hasNext() ? locals.next() : null;
        }
    }
}
