package io.nearcache.actuate;

import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheStatus;
import io.nearcache.internal.diagnosis.Diagnostics;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;

/**
 * Reports {@code UP}, or {@code DEGRADED} with the cause. It never waits for the cluster, and is never {@code DOWN}: the
 * application works without its cache, and a restart would not bring the cluster back.
 */
public final class NearCacheHealthIndicator implements HealthIndicator {

    private static final Status DEGRADED = new Status("DEGRADED");

    private final NearCacheManager manager;

    public NearCacheHealthIndicator(NearCacheManager manager) {
        this.manager = manager;
    }

    @Override
    public Health health() {
        NearCacheStatus status = manager.getStatus();
        return Health.status(Reports.degradation(status) == null ? Status.UP : DEGRADED)
                .withDetails(Reports.standing(status, Diagnostics.of(manager)).toMap())
                .build();
    }
}
