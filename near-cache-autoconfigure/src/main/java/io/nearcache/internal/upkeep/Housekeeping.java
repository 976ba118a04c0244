package io.nearcache.internal.upkeep;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.concurrent.Pulse;
import io.nearcache.internal.concurrent.SerialTask;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.entry.LeaseKeeper;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.stream.Stream;

/** The periodic work of one manager, from a start to the next stop. The timer only hands it to other threads. */
public final class Housekeeping {

    private static final Duration PERIOD = Duration.ofMillis(500);

    private final NearCacheManagerSettings settings;
    private final Threads threads;
    private final Cluster cluster;
    private final LeaseKeeper leases;
    private final List<CacheUpkeep> caches = new CopyOnWriteArrayList<>();
    private final SerialTask upkeep;
    private final SerialTask audit;
    private final SerialTask prefixes;
    private final Pulse upkeepPulse;
    private final Pulse auditPulse;
    private final Pulse leasePulse;
    private List<Future<?>> schedules = List.of();

    public Housekeeping(
            NearCacheManagerSettings settings,
            Threads threads,
            Cluster cluster,
            LeaseKeeper leases,
            Audit audit,
            PrefixCheck prefixes) {
        this.settings = settings;
        this.threads = threads;
        this.cluster = cluster;
        this.leases = leases;
        this.upkeepPulse = new Pulse("the upkeep of the caches", cluster.link().timeout());
        this.auditPulse = audit.pulse();
        this.leasePulse =
                new Pulse("the timer of leases and deadlines", cluster.link().timeout());
        Executor pool = threads.pool("upkeep", 3);
        this.prefixes = new SerialTask(pool, prefixes::run);
        this.upkeep = new SerialTask(pool, this::keepUp);
        this.audit = new SerialTask(pool, auditPulse.after(audit::run));
    }

    public void add(CacheUpkeep cache) {
        caches.add(cache);
    }

    public void start() {
        Duration renewal = settings.leaseTime().dividedBy(6).plusNanos(1);
        schedules = List.of(
                threads.every(PERIOD, this::tick),
                threads.every(renewal.compareTo(PERIOD) < 0 ? renewal : PERIOD, leasePulse.after(leases::tick)));
        pulses().forEach(Pulse::start);
    }

    /** Names the loops that are stuck. */
    public Stream<String> problems() {
        return pulses().flatMap(Pulse::problem);
    }

    public void stop() {
        pulses().forEach(Pulse::stop);
        schedules.forEach(schedule -> schedule.cancel(false));
        caches.forEach(CacheUpkeep::storeKeys);
    }

    private Stream<Pulse> pulses() {
        return settings.auditEnabled()
                ? Stream.of(leasePulse, upkeepPulse, auditPulse)
                : Stream.of(leasePulse, upkeepPulse);
    }

    private void tick() {
        upkeep.request();
        prefixes.request();
        if (settings.auditEnabled()) {
            audit.request();
        }
    }

    private void keepUp() {
        cluster.listen();
        boolean allWell = true;
        for (CacheUpkeep cache : caches) {
            allWell &= Threads.survive("The upkeep of a cache failed", cache::tick);
        }
        if (allWell) {
            upkeepPulse.beat();
        }
    }
}
