package io.nearcache.internal.coherence;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Portion;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.map.RemoteMap;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Finishes the writes whose callers do not wait for the map: it has them logged if they are not yet, takes them to the map, and
 * confirms them. Those of one cache go in order, and all that gather during one batch form the next.
 */
public final class Outbox {

    public static final int CHANGES_A_ROUND = 500;

    private static final Log logger = LogFactory.getLog(Outbox.class);
    private static final int MAX_THREADS = 8;
    private static final long MAX_VALUE_BYTES = 16 << 20;

    /** With more than this waiting, a caller that can takes its own changes to the map. */
    private static final int BUSY = 2_000;

    private final Link link;
    private final Threads threads;
    private final Executor senders;
    private final NearCacheManagerSettings settings;
    private final Function<String, Carrier> carriers;

    private final Map<String, Lane> lanes = new ConcurrentHashMap<>();

    // Guarded by this.
    private boolean closed;

    private volatile int size;

    Outbox(Link link, Threads threads, NearCacheManagerSettings settings, Function<String, Carrier> carriers) {
        this.link = link;
        this.threads = threads;
        this.senders = threads.pool("outbox", MAX_THREADS);
        this.settings = settings;
        this.carriers = carriers;
    }

    /** Tells whether the application has its records held back, and so has opted out of intents. */
    boolean holdsBack() {
        return !settings.invalidationBatchMaxDelay().isZero()
                && settings.invalidationBatchEnabled()
                && settings.invalidationBatchSize() > 1;
    }

    /** Tells whether it would soon deliver this many more changes of a cache. */
    boolean hasRoomFor(String cache, int count) {
        Lane lane = lanes.get(cache);
        Deadline prompt = lane == null ? null : lane.promptUntil;
        return (prompt == null || !prompt.hasPassed() || holdsBack())
                && size < BUSY
                && size + count <= settings.outageMaxPendingWrites();
    }

    /** Takes over changes that have been made, and their intent. It never blocks. */
    void add(String cache, Intent intent, ChangeSet changes) {
        Lane lane;
        synchronized (this) {
            if (closed) {
                closed = false;
                logger.warn(
                        "A cache was written to after its manager had closed, so other instances will not learn of it. "
                                + "Make the bean that wrote depend on the CacheManager");
            }
            if (!link.isUp()) {
                changes.dropValues();
            }
            lane = lanes.computeIfAbsent(cache, Lane::new);
            lane.add(new Batch(intent, changes));
            if (lane.valueBytes > 0
                    && lanes.values().stream()
                                    .mapToLong(each -> each.valueBytes)
                                    .sum()
                            > MAX_VALUE_BYTES) {
                lanes.values().forEach(Lane::dropValues);
            }
            if (size > settings.outageMaxPendingWrites()) {
                Collections.max(lanes.values(), Comparator.comparingInt(Lane::waitingSize))
                        .clearInstead();
            }
        }
        lane.task.request();
    }

    /** Has what is waiting sent now, even if it is held back. */
    void send() {
        request(true);
    }

    /** Takes up a delivery that an error has broken off. */
    void resend() {
        request(false);
    }

    private void request(boolean due) {
        if (size > 0) {
            List<Lane> all;
            synchronized (this) {
                all = lanes.values().stream()
                        .filter(lane -> lane.waiting != null)
                        .toList();
                all.forEach(lane -> lane.due |= due);
            }
            all.forEach(lane -> lane.task.request());
        }
    }

    int size() {
        return size;
    }

    synchronized Optional<Duration> ageOfOldest() {
        long now = System.nanoTime();
        return lanes.values().stream()
                .flatMap(Lane::batches)
                .map(batch -> Duration.ofNanos(now - batch.madeAt))
                .max(Comparator.naturalOrder());
    }

    synchronized void close() {
        closed = true;
        if (size > 0) {
            logger.warn("The near cache is shutting down with " + size + " undelivered writes to the caches "
                    + lanes.values().stream()
                            .filter(lane -> lane.counted > 0)
                            .map(lane -> lane.cache)
                            .sorted()
                            .toList()
                    + ". Clear those caches, or old values may be served until they expire");
        }
    }

    /** Takes the changes of one cache to its map. */
    public interface Carrier {

        /** Returns those that have landed. The log has acknowledged them all. */
        List<Change> land(Intent intent, List<Change> changes, Deadline deadline);
    }

    /** Writes that share one intent. */
    private record Batch(Intent intent, ChangeSet changes, long madeAt) {

        Batch(Intent intent, ChangeSet changes) {
            this(intent, changes, System.nanoTime());
        }

        Batch absorb(Batch later) {
            intent.absorb(later.intent);
            later.changes.toList().forEach(this::add);
            return this;
        }

        void add(Change change) {
            List<Change> before = change instanceof Change.OfKey ? null : changes.toList();
            changes.add(change);
            if (before != null) {
                intent.sweep(
                        changes.first(1).get(0),
                        before.stream()
                                .filter(each -> each instanceof Change.OfKey ofKey && change.reaches(ofKey.key()))
                                .toList());
            }
        }
    }

    /** The writes of one cache. The outbox's monitor guards its fields. */
    private final class Lane {

        private final String cache;
        private final SerialTask task = new SerialTask(senders, this::deliver);
        private final Portion round = new Portion(1, CHANGES_A_ROUND);

        private @Nullable Batch waiting;
        private @Nullable Batch sending;
        private boolean due;
        private int counted;
        private long valueBytes;

        /** When its first batch will have taken too long to queue behind, which a clear or a pattern does at once. */
        private volatile @Nullable Deadline promptUntil;

        Lane(String cache) {
            this.cache = cache;
        }

        @SuppressWarnings("FutureReturnValueIgnored") // The timer is never cancelled.
        void add(Batch batch) {
            if (waiting == null && holdsBack()) {
                due = false;
                try {
                    threads.after(Deadline.nanos(settings.invalidationBatchMaxDelay()), Outbox.this::send);
                } catch (RejectedExecutionException e) {
                    logger.debug("The outbox is closed", e);
                }
            }
            for (Change change : batch.changes.toList()) {
                valueBytes += change instanceof Change.Put put ? put.value().payload().length : 0;
            }
            waiting = waiting == null ? batch : waiting.absorb(batch);
            count();
        }

        void dropValues() {
            valueBytes = 0;
            if (waiting != null) {
                waiting.changes.dropValues();
            }
        }

        void clearInstead() {
            if (waiting != null && waitingSize() > 1) {
                waiting.add(new Change.Clear());
                count();
            }
        }

        int waitingSize() {
            return waiting == null ? 0 : waiting.changes.size();
        }

        Stream<Batch> batches() {
            return Stream.of(sending, waiting).filter(Objects::nonNull);
        }

        private void deliver() {
            for (Batch batch = next(); batch != null; batch = next()) {
                try {
                    while (!batch.changes.isEmpty()) {
                        deliverRound(batch);
                    }
                } catch (UnavailableException e) {
                    logger.debug("Queued writes will be tried again", e);
                } finally {
                    settle(batch);
                }
            }
        }

        private void deliverRound(Batch batch) {
            // A sweep goes alone, since it may take long. The longer a put has waited, the likelier it is to be
            // outdated.
            boolean sweeps = batch.changes.hasSweep();
            List<Change> taken = batch.changes.first(sweeps ? 1 : round.size());
            long oldest = System.nanoTime() - link.timeout().toNanos();
            List<Change> changes = taken.stream()
                    .map(change ->
                            change instanceof Change.Put put && put.madeAt() - oldest < 0 ? put.asRemoval() : change)
                    .toList();
            List<Change> landed = round.call(link.deadline(), () -> {
                batch.intent.announce(changes, true, false, link.deadline()).await();
                Deadline deadline = sweeps ? Deadline.in(RemoteMap.CLEAR_TIME) : link.deadline();
                List<Change> made = carriers.apply(cache).land(batch.intent, changes, deadline);
                if (made.size() < changes.size()) {
                    throw new UnavailableException("a write of the round was not acknowledged");
                }
                return made;
            });
            batch.intent.landed(landed);
            synchronized (Outbox.this) {
                taken.forEach(batch.changes::remove);
            }
        }

        private @Nullable Batch next() {
            synchronized (Outbox.this) {
                if (link.isUp() && (due || !holdsBack() || waitingSize() >= settings.invalidationBatchSize())) {
                    sending = waiting;
                    waiting = null;
                    valueBytes = 0;
                }
                return sending;
            }
        }

        /** A write that failed may yet land, or not. A removal after it is right either way. */
        private void settle(Batch batch) {
            if (batch.changes.isEmpty()) {
                batch.intent.end();
            }
            synchronized (Outbox.this) {
                sending = null;
                if (!batch.changes.isEmpty()) {
                    waiting = waiting == null ? batch : batch.absorb(waiting);
                    dropValues();
                    due = true;
                }
                count();
            }
        }

        @SuppressWarnings("NonAtomicVolatileUpdate") // Writers hold the monitor.
        private void count() {
            int now = waitingSize() + (sending == null ? 0 : Math.max(1, sending.changes.size()));
            size += now - counted;
            counted = now;
            Batch first = sending != null ? sending : waiting;
            boolean sweeps = batches().anyMatch(batch -> batch.changes.hasSweep());
            promptUntil = first == null
                    ? null
                    : new Deadline(first.madeAt + (sweeps ? 0 : link.timeout().toNanos() / 10));
        }
    }
}
