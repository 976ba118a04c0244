package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.jcache.internal.Draft.Effect;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Every change of one key: read the slot, let the operation decide on a draft, and swap the result in if the slot is still the
 * same, or else start again. That alone makes it atomic. Taking turns only keeps an operation from being run twice, a writer
 * from being called out of order, and listeners from hearing events out of order.
 */
final class Updates<K, V> {

    private final AtomicPath path;
    private final SlotStore store;
    private final KeyTurns turns;
    private final EntryTypes types;
    private final Backing<K, V> backing;
    private final Expiries expiries;
    private final Accesses accesses;
    private final ExpiryWatch watch;
    private final Listeners<K, V> listeners;
    private final Statistics statistics;

    Updates(
            AtomicPath path,
            SlotStore store,
            KeyTurns turns,
            EntryTypes types,
            Backing<K, V> backing,
            Expiries expiries,
            Accesses accesses,
            ExpiryWatch watch,
            Listeners<K, V> listeners,
            Statistics statistics) {
        this.path = path;
        this.store = store;
        this.turns = turns;
        this.types = types;
        this.backing = backing;
        this.expiries = expiries;
        this.accesses = accesses;
        this.watch = watch;
        this.listeners = listeners;
        this.statistics = statistics;
    }

    /** Runs an operation that depends on the entry, and counts as a hit or a miss. */
    <R extends @Nullable Object> R decide(K key, Function<Draft<K, V>, R> operation) {
        return run(store.addressOf(key), Style.DECIDING, operation);
    }

    /** Does the same for the application's own code. */
    <R extends @Nullable Object> R process(K key, Function<Draft<K, V>, R> operation) {
        return run(store.addressOf(key), Style.PROCESSING, operation);
    }

    /** Without the cluster, the old value is removed as soon as that is possible, and the new one is dropped. */
    void put(Address<K> address, V value, Style style) {
        try {
            run(address, style, entry -> {
                entry.setValue(value);
                return true;
            });
        } catch (UnavailableException e) {
            evictInstead(address, style, e);
        }
    }

    /** Without the cluster, the value is removed as soon as that is possible, but nobody knows whether there is one. */
    boolean remove(Address<K> address, Style style) {
        try {
            return run(address, style, entry -> {
                boolean existed = entry.exists();
                entry.remove();
                return existed;
            });
        } catch (UnavailableException e) {
            evictInstead(address, style, e);
            throw e;
        }
    }

    /** Stores a loader's value unless the slot, which was read before the load, has changed. Tells whether it was used up. */
    boolean fill(Address<K> address, Slot slot, V value) {
        Value encoded = store.encode(address, types.checkValue(value));
        return turns.take(address.entry(), false, () -> {
            Outcome outcome = set(address, slot, encoded);
            if (outcome == Outcome.CHANGED) {
                if (slot.isExpired() && listeners.hearExpiries()) {
                    listeners.expired(slot);
                }
                listeners.stored(address.key(), value, slot);
            }
            return outcome != Outcome.UNCHANGED;
        });
    }

    /** Tells whether no listener would notice the thread that makes a change. */
    boolean isUnheard() {
        return listeners.isEmpty();
    }

    private void evictInstead(Address<K> address, Style style, UnavailableException failure) {
        store.evictEventually(address.entry());
        // The writer may not have been called, and its caller has to know.
        if (callsWriter(style)) {
            throw failure;
        }
    }

    private <R extends @Nullable Object> R run(Address<K> address, Style style, Function<Draft<K, V>, R> operation) {
        long start = statistics.start();
        return turns.take(address.entry(), style == Style.PROCESSING || callsWriter(style), () -> {
            for (Deadline deadline = turns.deadline(); ; ) {
                Attempt attempt = new Attempt(address, style, start);
                R result;
                try {
                    result = operation.apply(attempt.draft);
                    if (attempt.apply()) {
                        return result;
                    }
                } finally {
                    attempt.end();
                }
                if (deadline.hasPassed()) {
                    throw turns.tooBusy();
                }
            }
        });
    }

    private boolean callsWriter(Style style) {
        return backing.writesThrough() && style != Style.ALREADY_WRITTEN;
    }

    private Slot read(Address<K> address, Style style) {
        boolean mayLoad = style == Style.PROCESSING && backing.readsThrough();
        while (true) {
            Slot slot = mayLoad ? store.readToLoad(address) : store.readToWrite(address);
            if (!watch.reap(slot)) {
                return slot;
            }
        }
    }

    private Outcome set(Address<K> address, Slot slot, Value value) {
        long now = path.now();
        long expiresAt = slot.isLive() ? expiries.afterUpdate(now, slot.expiresAt()) : expiries.afterCreation(now);
        if (!slot.isLive() && expiresAt <= now) {
            return Outcome.UNCHANGED;
        }
        if (!slot.set(value, expiresAt)) {
            return Outcome.OUTDATED;
        }
        accesses.forget(address);
        watch.expect(address.entry(), expiresAt);
        return Outcome.CHANGED;
    }

    /** What kind of operation it is. */
    enum Style {
        /** A plain put or remove. */
        PLAIN,
        /** The same, for which a bulk call has called the writer. */
        ALREADY_WRITTEN,
        DECIDING,
        PROCESSING
    }

    private enum Outcome {
        CHANGED,
        UNCHANGED,
        OUTDATED
    }

    /** One run of an operation. */
    private final class Attempt {

        private final Address<K> address;
        private final Style style;
        private final long start;
        private final Draft<K, V> draft;
        private final boolean existed;
        private Slot slot;
        private Outcome outcome = Outcome.UNCHANGED;

        Attempt(Address<K> address, Style style, long start) {
            this.address = address;
            this.style = style;
            this.start = start;
            this.slot = read(address, style);
            this.existed = slot.isLive();
            this.draft = new Draft<>(address.key(), slot, types, backing);
        }

        /** Tells whether the draft was applied, and was not made from an outdated slot. */
        boolean apply() {
            Effect effect = draft.effect();
            if (effect == Effect.ACCESS) {
                accesses.of(address, slot);
            } else if (effect != Effect.NONE) {
                change(effect);
            }
            if (outcome == Outcome.OUTDATED) {
                return false;
            }
            if (style == Style.DECIDING || style == Style.PROCESSING) {
                statistics.countGet(existed, start);
            }
            if (outcome == Outcome.CHANGED) {
                report(effect);
            }
            return true;
        }

        void end() {
            if (outcome == Outcome.UNCHANGED) {
                store.release(slot);
            }
        }

        private void change(Effect effect) {
            // Encoded first, so that the writer gets no value that the cache would refuse.
            Value value = effect == Effect.REMOVE ? null : store.encode(address, types.checkValue(draft.newValue()));
            if (effect == Effect.LOAD || !callsWriter(style)) {
                swap(value);
                return;
            }
            if (value == null) {
                backing.delete(address.key());
            } else {
                backing.write(address.key(), draft.newValue());
            }
            followWriter(value);
        }

        /** The writer has made the change, so the cache must follow. Only a load, an access or a clear can come between. */
        private void followWriter(@Nullable Value value) {
            try {
                for (swap(value); outcome == Outcome.OUTDATED; swap(value)) {
                    slot = store.readToWrite(address);
                }
            } catch (RuntimeException e) {
                store.evictEventually(address.entry());
                throw e;
            }
        }

        private void swap(@Nullable Value value) {
            if (value != null) {
                outcome = set(address, slot, value);
            } else {
                // Also where there is no value: that ends a load, and a copy of an entry that a member has evicted.
                outcome = slot.remove() ? Outcome.CHANGED : Outcome.OUTDATED;
            }
        }

        private void report(Effect effect) {
            if (effect == Effect.SET) {
                statistics.countPut(start);
            }
            if (effect != Effect.REMOVE) {
                listeners.stored(address.key(), draft.newValue(), slot);
            } else if (slot.isLive()) {
                statistics.countRemoval(start);
                listeners.removed(address.key(), slot);
            }
        }
    }
}
