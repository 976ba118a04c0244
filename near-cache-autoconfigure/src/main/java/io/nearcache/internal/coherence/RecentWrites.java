package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Rule 3: the writes of one cache that are open, here or elsewhere, and the times of those that have ended. It says what may be
 * served, stored and kept near. Times are readings of {@link System#nanoTime()}. A write of this instance has the time of its
 * change, and another's the time at which its last notice was heard.
 */
public final class RecentWrites {

    private static final int CAPACITY = 32_768;
    private static final int CAPACITY_IF_UNUSED = 256;
    /** A change has its time only once its copies are dropped, since work that begins before that can still read them. */
    private static final long NOT_YET = Long.MAX_VALUE / 4;

    private static final long NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private final ReentrantLock lock = new ReentrantLock();
    private final Condition closed = lock.newCondition();
    private final ObjLongConsumer<Change> watcher;

    // Guarded by the lock. Clears and patterns are under no key.
    private final Map<@Nullable Key, Part> parts = new HashMap<>();
    private final Map<Weight, WriteTimes> times = new EnumMap<>(Weight.class);

    private volatile boolean anyOpen;
    private volatile @Nullable Listener listener;

    /** @param watcher hears of each change, and its origin, as the listener does, also if the cache is not used here */
    RecentWrites(long knownSince, ObjLongConsumer<Change> watcher) {
        this.watcher = watcher;
        Stream.of(Weight.values()).forEach(weight -> times.put(weight, new WriteTimes(knownSince)));
    }

    void listen(Listener cache) {
        listener = cache;
    }

    void tell(Consumer<Listener> news) {
        Listener cache = listener;
        if (cache != null) {
            news.accept(cache);
        }
    }

    /** Tells whether a write other than this one is between its {@code W} and its confirmation. */
    public boolean isChanging(Key key, @Nullable Open except) {
        return anyOpen && locked(() -> find(key, part -> part.imminent && part.write != except) != null);
    }

    /** Rule 2: tells whether a key, or with none any key, was written since a time or is being written. */
    public boolean wasWritten(@Nullable Key key, long since, Weight least, @Nullable Open except) {
        return was(key, since, least, part -> part.write != except && (!part.isMadeHere() || part.madeAt - since >= 0));
    }

    /**
     * Tells whether what was fetched or loaded since a time may be kept near. A write that is only planned drops it later.
     *
     * @param provisional whether the copy is too short-lived for a write that has yet to be made to matter
     */
    public boolean allowsCopy(Key key, long since, boolean provisional, @Nullable Open except) {
        return !was(
                key,
                since,
                Weight.EARLY_REMOVAL,
                part -> part.write != except
                        && ((part.made && part.madeAt - since >= 0)
                                || (part.imminent && !provisional && !part.isMadeHere())));
    }

    /**
     * Waits for the writes that a change meets, and tells whether they have been confirmed. Later ones do not count, so a key
     * that is written without pause holds nobody up.
     *
     * @param patience how long after its {@code W} a write is waited for, unless this instance has made it. With none, only
     *     those count that this instance has made
     */
    boolean await(Change change, @Nullable Duration patience, Deadline deadline, BooleanSupplier linkIsUp) {
        if (!anyOpen) {
            return true;
        }
        long now = System.nanoTime();
        Key key = change instanceof Change.OfKey ofKey ? ofKey.key() : null;
        Predicate<Part> earlier =
                part -> part.imminent && part.write.since - now <= 0 && (patience != null || part.isMadeHere());
        boolean interrupted = false;
        lock.lock();
        try {
            for (Part part = find(key, earlier); part != null; part = find(key, earlier)) {
                long left = deadline.remainingNanos();
                if (patience != null && !part.isMadeHere()) {
                    boolean ownThread = Thread.currentThread().equals(part.write.author);
                    left = ownThread ? 0 : Math.min(left, part.write.since + patience.toNanos() - System.nanoTime());
                }
                if (left <= 0 || !linkIsUp.getAsBoolean()) {
                    return false;
                }
                try {
                    closed.awaitNanos(Math.min(left, NAP_NANOS));
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
            return true;
        } finally {
            lock.unlock();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Notes that another instance has made a change. It may be part of any of its open writes, which all count until their ends. */
    void heard(long origin, Change change) {
        update(() -> noteMade(origin, change));
        changing(change, origin, false);
        // Again, for work that began while its copies could still be read.
        update(() -> noteMade(origin, change));
        tell(cache -> cache.mayHaveChanged(change));
    }

    private void changing(Change change, long origin, boolean own) {
        tell(cache -> cache.changing(change, own));
        watcher.accept(change, origin);
    }

    private void noteMade(long origin, Change change) {
        boolean open = false;
        for (Part part = parts.get(slotOf(change)); part != null; part = part.next) {
            if (part.write.origin == origin && part.write.author == null && part.change.equals(change)) {
                part.made = true;
                part.madeAt = System.nanoTime();
                open = true;
            }
        }
        if (!open) {
            record(change, System.nanoTime(), Weight.CHANGE);
        }
    }

    void trim() {
        update(() -> times.values().forEach(each -> each.trim(CAPACITY, System.nanoTime())));
    }

    private boolean was(@Nullable Key key, long since, Weight least, Predicate<Part> counts) {
        return locked(() -> {
            for (Map.Entry<Weight, WriteTimes> each : times.entrySet()) {
                if (each.getKey().compareTo(least) >= 0 && each.getValue().wasWritten(key, since)) {
                    return true;
                }
            }
            return find(key, part -> part.weight.compareTo(least) >= 0 && counts.test(part)) != null;
        });
    }

    /** Returns a part that passes a test and reaches a key, or with none any key. */
    private @Nullable Part find(@Nullable Key key, Predicate<Part> test) {
        if (parts.isEmpty()) {
            return null;
        }
        Collection<@Nullable Key> slots = key == null ? parts.keySet() : new ArrayList<>(key.aliases());
        if (key != null) {
            slots.addAll(Arrays.asList(key, null));
        }
        for (Key slot : slots) {
            for (Part part = parts.get(slot); part != null; part = part.next) {
                if (test.test(part) && (key == null || part.change.reaches(key))) {
                    return part;
                }
            }
        }
        return null;
    }

    private void record(Change change, long time, Weight weight) {
        Objects.requireNonNull(times.get(weight))
                .record(change, time, listener == null ? CAPACITY_IF_UNUSED : CAPACITY);
    }

    private static @Nullable Key slotOf(Change change) {
        return change instanceof Change.OfKey ofKey ? ofKey.key() : null;
    }

    private void update(Runnable change) {
        locked(() -> {
            change.run();
            anyOpen = !parts.isEmpty();
            return true;
        });
    }

    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    /** Which results a write keeps out. Each also keeps out those of the one before. */
    public enum Weight {
        /** Only near copies: it is a removal that its transaction makes again with its commit. */
        EARLY_REMOVAL,
        /** All but other such puts. Callers that miss one key together would else keep each other out for ever. */
        PUT_AFTER_MISS,
        CHANGE
    }

    /** One write, from its first notice until its confirmation. Its changes are held as removals. */
    public final class Open {

        private final long origin;

        /** Absent if it is another instance's. */
        private final @Nullable Thread author;

        // Guarded by the lock.
        private final Map<Change, Part> byChange = new LinkedHashMap<>(2);
        private boolean imminent;
        private long since;

        Open(long origin, @Nullable Thread author) {
            this.origin = origin;
            this.author = author;
        }

        /** Adds changes that may be made, or that are imminent, or that this instance has made. */
        void add(List<Change> changes, Weight weight, boolean areImminent, boolean areMade) {
            List<Change> news = new ArrayList<>(changes.size());
            update(() -> {
                long now = System.nanoTime();
                since = imminent ? since : now;
                imminent |= areImminent;
                for (Change change : changes) {
                    Part part = partOf(change.asRemoval(), weight);
                    if (areMade || (areImminent && !part.imminent)) {
                        news.add(part.change);
                    }
                    part.imminent |= areImminent;
                    part.made |= areMade;
                    part.madeAt = areMade ? now + NOT_YET : part.madeAt;
                }
            });
            // Entered first and dropped second, so that no copy slips in between.
            news.forEach(change -> changing(change, origin, author != null));
            if (areMade) {
                update(() -> {
                    long now = System.nanoTime();
                    news.forEach(change -> partOf(change, weight).madeAt = now);
                });
            }
        }

        /** Takes over what a later write has made. */
        void absorb(Open later) {
            update(() -> {
                since = later.since - since < 0 ? later.since : since;
                for (Part theirs : later.byChange.values()) {
                    if (theirs.made) {
                        stand(theirs.change, theirs.weight, theirs.madeAt);
                    }
                    unlink(theirs);
                }
                later.byChange.clear();
            });
        }

        /** Takes the place of another write for the readers that wait for that. */
        void follow(Open earlier) {
            update(() -> since = earlier.since);
        }

        /** Lets a clear or a pattern stand for the changes that it has taken the place of. */
        void sweep(Change sweep) {
            update(() -> {
                stand(sweep, Weight.CHANGE, System.nanoTime());
                close(byChange.keySet().stream()
                        .filter(each -> !each.equals(sweep) && !(each instanceof Change.OfKey))
                        .toList());
            });
        }

        void close(List<Change> changes) {
            update(() -> {
                for (Change change : changes) {
                    Part part = byChange.remove(change.asRemoval());
                    if (part != null) {
                        unlink(part);
                        if (part.made) {
                            record(part.change, part.madeAt, part.weight);
                        }
                    }
                }
                closed.signalAll();
            });
        }

        /** Returns its changes, each with whether it is imminent. */
        Map<Change, Boolean> changes() {
            Map<Change, Boolean> all = new LinkedHashMap<>();
            update(() -> byChange.forEach((change, part) -> all.put(change, part.imminent)));
            return all;
        }

        private void stand(Change change, Weight weight, long madeAt) {
            Part part = partOf(change, weight);
            part.madeAt = part.made && part.madeAt - madeAt > 0 ? part.madeAt : madeAt;
            part.imminent = true;
            part.made = true;
        }

        private Part partOf(Change change, Weight weight) {
            Part part = byChange.get(change);
            if (part == null) {
                part = new Part(this, change, weight);
                part.next = parts.put(slotOf(change), part);
                byChange.put(change, part);
            }
            part.weight = weight.compareTo(part.weight) > 0 ? weight : part.weight;
            return part;
        }

        private void unlink(Part part) {
            parts.compute(slotOf(part.change), (slot, first) -> {
                for (Part each = first; each != null; each = each.next) {
                    each.next = each.next == part ? part.next : each.next;
                }
                return first == part ? part.next : first;
            });
        }
    }

    /** One change of an open write. Those of one key are linked. */
    private static final class Part {

        private final Open write;
        private final Change change;
        private Weight weight;
        private boolean imminent;
        private boolean made;
        private long madeAt;
        private @Nullable Part next;

        Part(Open write, Change change, Weight weight) {
            this.write = write;
            this.change = change;
            this.weight = weight;
        }

        boolean isMadeHere() {
            return made && write.author != null;
        }
    }

    /** A cache that is used on this instance. None of its methods may block. */
    public interface Listener {

        /** What a change reaches is not to be served any more. */
        void changing(Change change, boolean own);

        /** The entries that a change reaches may be new. */
        void mayHaveChanged(Change change);

        /** Another instance has told of a write. */
        void received();

        /** An operator has changed its {@link CacheLog#control}. */
        void controlChanged();

        /** The cluster can be used, for the first time or again. */
        void connected();
    }
}
