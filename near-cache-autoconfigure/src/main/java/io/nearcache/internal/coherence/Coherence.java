package io.nearcache.internal.coherence;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.map.Lifetimes;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the caches of one instance in step with the other instances. Its start, stop and close come one at a time. */
public final class Coherence {

    private static final int SHUTDOWN_TIME_IN_TIMEOUTS = 3;
    private static final Duration RESEND_PERIOD = Duration.ofSeconds(1);
    private static final Duration REPAIR_PERIOD = Duration.ofSeconds(30);
    private static final Duration LONGEST_TICK = Duration.ofMillis(200);

    private final Cluster cluster;
    private final Link link;
    private final Lifetimes lifetimes;

    private final Duration shutdownTime;
    private final Clock clock;
    private final Caches caches;
    private final Intent.Context intents;
    private final CacheLog.Context context;
    private final Adopter adopter;
    private final EvictedPatterns patterns;
    private final Heartbeats heartbeats;
    private final SerialTask renewal;
    private final SerialTask repair;
    private final Trust trust;
    private final Lag lag = new Lag();
    private final Confirmations confirmations;
    private final Outbox outbox;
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
        clock.beforeSkip(trust::skip);
        int maxNotices = settings.invalidationBatchEnabled() ? settings.invalidationBatchSize() : 1;
        this.clock = clock;
        var announcer = new Announcer(cluster.log(), link, maxNotices);
        this.confirmations = new Confirmations(announcer, link, threads.pool("confirmation", 1));
        this.caches = new Caches(cluster);
        this.outbox = new Outbox(link, threads, settings, caches::carrierOf);
        this.heartbeats = new Heartbeats(announcer, link, clock, threads.pool("heartbeat", 1), settings.maxStaleness());
        this.intents = new Intent.Context(
                cluster.log().origin(),
                announcer,
                confirmations,
                new Holders(clock),
                link,
                clock,
                Deadline.nanos(settings.leaseTime()),
                new AtomicLong(),
                ConcurrentHashMap.newKeySet());
        var controls = new Controls(cluster.log(), link, announcer, caches);
        this.repair = new SerialTask(threads.pool("control", 1), controls::repair);
        this.context = new CacheLog.Context(caches, intents, outbox, new Position(cluster.log()), heartbeats, controls);
        this.adopter = new Adopter(caches, intents, outbox);
        this.patterns = new EvictedPatterns(
                (cache, sweep) -> new CacheLog(context, cache, trust, () -> false).evictLater(List.of(sweep)));
        this.renewal = new SerialTask(threads.pool("intent", 1), intents::keepUp);
        var dispatcher = new Dispatcher(
                cluster.log(), keys, context, adopter, patterns, lag, trust.maxStalenessNanos(), this::connected);
        this.follower = new Follower(cluster, trust, clock, settings.maxStaleness(), dispatcher);
        // One thread, so that after a stop and a start the new run begins only when the old one has ended.
        this.followerThread = threads.pool("follower", 1);
        threads.every(RESEND_PERIOD, this::resend);
        threads.every(REPAIR_PERIOD, repair::request);
        threads.every(
                Collections.min(List.of(
                                LONGEST_TICK,
                                settings.leaseTime().dividedBy(8),
                                settings.maxStaleness().dividedBy(8)))
                        .plusMillis(1),
                this::tick);
    }

    /** Adds a cache. This must come before its first remote call. */
    public void register(String name, RecentWrites.Listener listener, Outbox.Carrier carrier) {
        caches.register(name, listener, carrier);
    }

    public void watch(Watcher watcher) {
        caches.watch(watcher);
    }

    public CacheLog logOf(String cache, boolean strict) {
        return new CacheLog(context, cache, strict ? heartbeats.hold() : trust, () -> strict);
    }

    /** Returns the log of the cache that holds the tags. Its writes are strict while any instance has a strict cache. */
    public CacheLog logOfTags(String cache) {
        return new CacheLog(
                context,
                cache,
                trust,
                () -> heartbeats.isHolding() || intents.holders().any());
    }

    /** Returns the number of writes, here and elsewhere, that have begun and not ended. */
    public int openIntents() {
        return intents.running().size() + adopter.open();
    }

    public long adoptedIntents() {
        return adopter.adopted();
    }

    public Trust trust() {
        return trust;
    }

    public Lag lag() {
        return lag;
    }

    public int pendingWrites() {
        // In the order in which a write passes through them.
        return outbox.size() + confirmations.size();
    }

    /** Returns how long the oldest of those has waited, which is zero if there is none. */
    public Duration oldestPendingWriteAge() {
        return Stream.of(outbox.ageOfOldest(), confirmations.ageOfOldest())
                .flatMap(Optional::stream)
                .max(Comparator.naturalOrder())
                .orElse(Duration.ZERO);
    }

    /** Says what keeps this instance out of step with the others, an outage aside. */
    public Stream<String> problems() {
        Stream<String> overdue = outbox.ageOfOldest().stream()
                .filter(age -> link.isUp() && age.toNanos() > trust.maxStalenessNanos())
                .map(age -> "a write has been undelivered for " + age.toMillis() + " ms, longer than max-staleness");
        Stream<String> incomplete = link.isUp() && !context.position().isComplete(clock.nanos())
                ? Stream.of("part of the log is lost, so no shared entry is used for up to lease-time")
                : Stream.empty();
        return Stream.of(follower.pulse().problem(), overdue, incomplete).flatMap(some -> some);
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

    /** Waits until this instance's writes so far are confirmed, and it has heard those that the log then holds. */
    public void settle() {
        flush();
        context.position().catchUp(System.nanoTime(), link.deadline());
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
    }

    /** Takes up a delivery that an error has broken off. */
    private void resend() {
        outbox.resend();
        confirmations.send();
        caches.forEach(RecentWrites::trim);
    }

    private void flush() {
        Deadline deadline = Deadline.in(shutdownTime);
        outbox.send();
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

    private void tick() {
        patterns.repeatAfterLoss(cluster.members());
        heartbeats.beatIfDue();
        long now = clock.nanos();
        Duration confirmedAgo = trust.confirmedAgo(now);
        if (confirmedAgo != null) {
            adopter.adoptOverdue(now - confirmedAgo.toNanos());
        }
        if (!intents.running().isEmpty()) {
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
        outbox.send();
        confirmations.send();
        heartbeats.beatIfDue();
        caches.forEach(cache -> cache.tell(RecentWrites.Listener::connected));
        repair.request();
        current.connected.complete(null);
    }

    private record Run(AtomicBoolean active, CompletableFuture<@Nullable Void> connected) {}
}
