package io.nearcache.internal.coherence;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.codec.KeyCodec;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.InvalidationLog;
import io.nearcache.internal.remote.Lifetimes;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.LogRecord;
import io.nearcache.internal.remote.Notice;
import io.nearcache.internal.remote.Threads;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Keeps the caches of one instance in step with the other instances. Its start, stop and close come one at a time. */
public final class Coherence {

    private static final Log logger = LogFactory.getLog(Coherence.class);
    private static final int SHUTDOWN_TIME_IN_TIMEOUTS = 3;

    private final Cluster cluster;
    private final Link link;
    private final Lifetimes lifetimes;
    private final KeyCodec keys;
    private final Duration shutdownTime;
    private final Map<String, Participant> caches = new ConcurrentHashMap<>();
    private final Trust trust;
    private final Lag lag = new Lag();
    private final Announcer announcer;
    private final Outbox outbox;
    private final @Nullable HeldNotices held;
    private final Follower follower;
    private final Executor followerThread;

    private volatile Run run = new Run(new AtomicBoolean(), new CompletableFuture<>());

    public Coherence(
            Cluster cluster,
            Lifetimes lifetimes,
            NearCacheManagerSettings settings,
            KeyCodec keys,
            Threads threads,
            Clock clock) {
        this.cluster = cluster;
        this.link = cluster.link();
        this.lifetimes = lifetimes;
        this.keys = keys;
        this.shutdownTime = settings.remoteTimeout().multipliedBy(SHUTDOWN_TIME_IN_TIMEOUTS);
        this.trust = new Trust(settings.maxStaleness(), settings.outageServeStale(), clock.nanos());
        int maxNotices = settings.invalidationBatchEnabled() ? settings.invalidationBatchSize() : 1;
        Duration maxDelay = settings.invalidationBatchMaxDelay();
        this.announcer = new Announcer(cluster.log(), maxNotices);
        this.outbox = new Outbox(
                link,
                announcer,
                name -> Objects.requireNonNull(caches.get(name)),
                threads.pool("outbox", 1),
                settings.outageMaxPendingWrites());
        this.held = maxNotices == 1 || maxDelay.isZero()
                ? null
                : new HeldNotices(announcer, outbox, link, threads, maxNotices, maxDelay);
        this.follower = new Follower(cluster, trust, clock, settings.maxStaleness(), new Dispatcher());
        // One thread, so that after a stop and a start the new run begins only when the old one has ended.
        this.followerThread = threads.pool("follower", 1);
    }

    /** Adds a cache. This must come before its first remote call. */
    public void register(String name, Participant cache) {
        caches.put(name, cache);
    }

    /** Tells the other instances of a write that the map has seen. */
    public void announce(Slot slot, Deadline deadline) {
        if (held != null) {
            held.add(slot, deadline);
        } else {
            announcer.announce(slot.toNotice(), deadline);
        }
    }

    public Trust trust() {
        return trust;
    }

    public Outbox outbox() {
        return outbox;
    }

    public Lag lag() {
        return lag;
    }

    public int pendingWrites() {
        return outbox.size() + (held == null ? 0 : held.size());
    }

    /** Starts to follow the log, and returns what completes when the cluster can be used. */
    public CompletableFuture<?> start() {
        Run started = new Run(new AtomicBoolean(true), new CompletableFuture<>());
        run = started;
        followerThread.execute(() -> follower.follow(started.active::get));
        return started.connected;
    }

    /** Delivers what it can, and stops following. Writes made from now on wait for the next start, or the close. */
    public void stop() {
        if (link.isUp()) {
            flush();
        }
        halt();
    }

    /** Makes a last attempt, after a stop, to deliver what is pending. */
    @SuppressWarnings("FutureReturnValueIgnored") // The flush waits for more than the connection.
    public void close() {
        if (pendingWrites() > 0) {
            start();
            flush();
            halt();
        }
        outbox.close();
        if (outbox.size() > 0) {
            logger.warn("The near cache is shutting down with " + outbox.size() + " undelivered writes to the caches "
                    + outbox.caches() + ". Clear those caches, or old values may be served until they expire");
        }
    }

    private void flush() {
        Deadline deadline = Deadline.in(shutdownTime);
        if (held != null) {
            held.flush(link.deadline());
        }
        outbox.awaitEmpty(deadline);
        lifetimes.awaitAll(deadline);
    }

    private void halt() {
        run.active.set(false);
        link.pause("the cache manager is stopped");
        follower.wake();
    }

    private record Run(AtomicBoolean active, CompletableFuture<@Nullable Void> connected) {}

    private final class Dispatcher implements Follower.Listener {

        @Override
        public void received(LogRecord record) {
            // A writer has dropped its own copy before it appends.
            if (cluster.log().isOwn(record) || record.notices().isEmpty()) {
                return;
            }
            record.notices().forEach(this::dispatch);
            lag.add(InvalidationLog.nowMicros() - record.sentAtMicros());
        }

        @Override
        public void missedWrites() {
            caches.values().forEach(Participant::missedWrites);
        }

        @Override
        public void connected() {
            Run current = run;
            if (!current.active.get()) {
                // The probe overlapped a stop.
                link.pause("the cache manager is stopped");
                return;
            }
            cluster.listen();
            outbox.send();
            caches.values().forEach(Participant::connected);
            current.connected.complete(null);
        }

        private void dispatch(Notice notice) {
            if (notice.cache() == null) {
                caches.values().forEach(cache -> cache.written(null));
                return;
            }
            Participant cache = caches.get(notice.cache());
            if (cache != null) {
                cache.written(notice.key() == null ? null : keys.decode(notice.key()));
            }
        }
    }
}
