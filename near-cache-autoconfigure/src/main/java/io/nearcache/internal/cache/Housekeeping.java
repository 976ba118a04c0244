package io.nearcache.internal.cache;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;

/** The periodic work of one manager, from a start to the next stop. The timer only hands it to other threads. */
final class Housekeeping {

    private static final Duration PERIOD = Duration.ofMillis(500);

    private final Engine engine;
    private final Collection<ManagedCache> caches;
    private final SerialTask upkeep;
    private final SerialTask audit;

    private List<Future<?>> schedules = List.of();

    Housekeeping(Engine engine, Collection<ManagedCache> caches) {
        this.engine = engine;
        this.caches = caches;
        Executor pool = engine.threads.pool("upkeep", 2);
        this.upkeep = new SerialTask(pool, this::keepUp);
        this.audit = new SerialTask(pool, new Audit(engine, () -> caches.stream()
                .map(managed -> managed.cache.tiers)
                .toList())::run);
    }

    void start() {
        Duration renewal = engine.settings.leaseTime().dividedBy(6).plusNanos(1);
        schedules = List.of(
                engine.threads.every(PERIOD, this::tick),
                engine.threads.every(renewal.compareTo(PERIOD) < 0 ? renewal : PERIOD, engine.leases::tick));
    }

    void stop() {
        schedules.forEach(schedule -> schedule.cancel(false));
    }

    private void tick() {
        upkeep.request();
        if (engine.settings.auditEnabled()) {
            audit.request();
        }
    }

    private void keepUp() {
        engine.cluster.listen();
        caches.forEach(ManagedCache::tick);
    }
}
