package io.nearcache.internal.coherence;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Lifetimes;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.SerialTask;
import io.nearcache.internal.remote.Threads;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Keeps the caches of one instance in step with the other instances. Its start, stop and close come one at a time. */
public final class Coherence {

    private static final Log logger = LogFactory.getLog(Coherence.class);
    private static final int SHUTDOWN_TIME_IN_TIMEOUTS = 3;
    private static final Duration RESEND_PERIOD = Duration.ofSeconds(1);
    private static final Duration LONGEST_TICK = Duration.ofMillis(200);

    private final Cluster cluster;
    private final Link link;
    private final Lifetimes lifetimes;

    private final Duration shutdownTime;
    private final Clock clock;
    private final NearCacheManagerSettings settings;
    private final Participants caches;
    private final WriteHistory history = new WriteHistory();
    private final OpenIntents open = new OpenIntents();
    private final Confirmations confirmations;
    private final Endings endings;
    private final OwnIntents intents;
    private final Adopter adopter;
    private final Holders holders;
    private final Heartbeats heartbeats;
    private final Position position;
    private final SerialTask renewal;
    private final Trust trust;
    private final Lag lag = new Lag();
    private final Announcer announcer;
    private final Outbox outbox;
    private final @Nullable HeldNotices held;
    private final Follower follower;
    private final Executor followerThread;

    private volatile Run run = new Run(new AtomicBoolean(), new CompletableFuture<>());

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the threads are closed.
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

        this.shutdownTime = settings.remoteTimeout().multipliedBy(SHUTDOWN_TIME_IN_TIMEOUTS);
        this.trust = new Trust(settings.maxStaleness(), settings.outageServeStale(), clock.nanos());
        int maxNotices = settings.invalidationBatchEnabled() ? settings.invalidationBatchSize() : 1;
        Duration maxDelay = settings.invalidationBatchMaxDelay();
        this.clock = clock;
        this.settings = settings;
        this.announcer = new Announcer(cluster.log(), link, threads.pool("confirmation", 1), maxNotices);
        this.confirmations = announcer.confirmations();
        this.caches = new Participants(
                cluster,
                history,
                carriers -> new Outbox(
                        link, announcer, carriers, threads.pool("outbox", 1), settings.outageMaxPendingWrites()));
        this.outbox = caches.outbox();
        this.endings = new Endings(outbox);
        outbox.afterEachRound(endings::endLanded);
        this.holders = new Holders(clock);
        this.heartbeats = new Heartbeats(announcer, link, clock, threads.pool("heartbeat", 1), settings.maxStaleness());
        this.position = new Position(cluster.log());
        this.intents =
                new OwnIntents(announcer, cluster, open, endings, holders, caches::evict, clock, settings.leaseTime());
        this.adopter = new Adopter(open, caches, endings, announcer, trust, settings.leaseTime());
        this.renewal = new SerialTask(threads.pool("intent", 1), intents::keepUp);
        this.held = maxNotices == 1 || maxDelay.isZero()
                ? null
                : new HeldNotices(announcer, outbox, link, threads, maxNotices, maxDelay);
        var dispatcher = new Dispatcher(
                cluster.log(),
                keys,
                clock,
                caches,
                history,
                adopter,
                holders,
                heartbeats,
                position,
                lag,
                trust.maxStalenessNanos(),
                this::connected);
        this.follower = new Follower(cluster, trust, clock, settings.maxStaleness(), dispatcher);
        // One thread, so that after a stop and a start the new run begins only when the old one has ended.
        this.followerThread = threads.pool("follower", 1);
        threads.every(RESEND_PERIOD, this::resend);
        threads.every(
                Collections.min(List.of(
                                LONGEST_TICK,
                                settings.leaseTime().dividedBy(8),
                                settings.maxStaleness().dividedBy(8)))
                        .plusMillis(1),
                this::tick);
    }

    /** Adds a cache. This must come before its first remote call. */
    public void register(String name, Participant cache) {
        caches.register(name, cache);
    }

    public CacheLog logOf(String cache, boolean strict) {
        return logOf(cache, strict ? heartbeats.hold() : trust, () -> strict);
    }

    /** Returns the log of the cache that holds the tags. Its writes are strict while any instance has a strict cache. */
    public CacheLog logOfTags(String cache) {
        return logOf(cache, trust, () -> heartbeats.isHolding() || holders.any());
    }

    /** Returns the number of writes, here and elsewhere, that have begun and not ended. */
    public int openIntents() {
        return open.size();
    }

    public long adoptedIntents() {
        return adopter.adopted();
    }

    public Announcements announcements() {
        return held != null ? held : announcer;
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
        // In the order in which a write passes through them.
        int queued = outbox.size() + (held == null ? 0 : held.size());
        return (queued == 0 && !endings.isEmpty() ? 1 : queued) + confirmations.size();
    }

    /** Returns how long the oldest of those has waited, which is zero if there is none. */
    public Duration oldestPendingWriteAge() {
        return Stream.of(
                        outbox.ageOfOldest(),
                        confirmations.ageOfOldest(),
                        held == null ? Optional.<Duration>empty() : held.ageOfOldest())
                .flatMap(Optional::stream)
                .max(Comparator.naturalOrder())
                .orElse(Duration.ZERO);
    }

    /** Says what keeps this instance out of step with the others, an outage aside. */
    public Stream<String> problems() {
        Stream<String> overdue = outbox.ageOfOldest().stream()
                .filter(age -> link.isUp() && age.toNanos() > trust.maxStalenessNanos())
                .map(age -> "a write has been undelivered for " + age.toMillis() + " ms, longer than max-staleness");
        return Stream.concat(follower.pulse().problem(), overdue);
    }

    /** Starts to follow the log, and returns what completes when the cluster can be used. */
    public CompletableFuture<?> start() {
        Run started = new Run(new AtomicBoolean(true), new CompletableFuture<>());
        run = started;
        heartbeats.start();
        followerThread.execute(() -> follower.follow(started.active::get));
        return started.connected;
    }

    /** Delivers what it can, and stops following. Writes made from now on wait for the next start, or the close. */
    public void stop() {
        heartbeats.stop();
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
            heartbeats.stop();
            flush();
            halt();
        }
        outbox.close();
        if (outbox.size() > 0) {
            logger.warn("The near cache is shutting down with " + outbox.size() + " undelivered writes to the caches "
                    + outbox.caches() + ". Clear those caches, or old values may be served until they expire");
        }
    }

    /** Takes up a delivery that an error has broken off. */
    private void resend() {
        outbox.send();
        confirmations.send();
        if (held != null) {
            held.sendOverdue();
        }
    }

    private void flush() {
        Deadline deadline = Deadline.in(shutdownTime);
        if (held != null) {
            held.flush(link.deadline());
        }
        outbox.awaitEmpty(deadline);
        while ((pendingWrites() > 0 || heartbeats.isSending()) && !deadline.hasPassed()) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
        }
        lifetimes.awaitAll(deadline);
    }

    private void halt() {
        run.active.set(false);
        link.pause("the cache manager is stopped");
        follower.wake();
    }

    private CacheLog logOf(String cache, Trust own, BooleanSupplier strict) {
        return new CacheLog(cache, own, strict, settings, intents, history, position, heartbeats);
    }

    private void tick() {
        heartbeats.beatIfDue();
        adopter.adoptOverdue(clock.nanos());
        endings.endLanded();
        if (intents.anyRunning()) {
            renewal.request();
        }
    }

    private void connected() {
        Run current = run;
        if (!current.active.get()) {
            // The probe overlapped a stop.
            link.pause("the cache manager is stopped");
            return;
        }
        cluster.listen();
        resend();
        heartbeats.beatIfDue();
        caches.forEach(Participant::connected);
        current.connected.complete(null);
    }

    private record Run(AtomicBoolean active, CompletableFuture<@Nullable Void> connected) {}
}
