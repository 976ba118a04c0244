package io.nearcache.sample;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.nearcache.NearCacheManager;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/** Reads a product, and finds out where it came from and how long that took. A real application needs none of this. */
@Component
class ReadTracer {

    private static final String NEAR = "near";
    private static final String CLUSTER = "cluster";
    private static final String DATABASE = "database";

    private final Catalogue catalogue;
    private final NearCacheManager caches;
    private final MeterRegistry meters;

    ReadTracer(Catalogue catalogue, NearCacheManager caches, MeterRegistry meters) {
        this.catalogue = catalogue;
        this.caches = caches;
        this.meters = meters;
        // The page asks for all three timers before the first read.
        List.of(NEAR, CLUSTER, DATABASE).forEach(this::timer);
    }

    Optional<Read> read(long id) {
        boolean wasNear = isNear(id);
        long lookups = ProductRepository.lookupsOnThisThread();
        long start = System.nanoTime();
        Optional<Product> product = catalogue.find(id);
        long nanos = System.nanoTime() - start;
        boolean loaded = ProductRepository.lookupsOnThisThread() != lookups;
        String source = loaded ? DATABASE : wasNear ? NEAR : CLUSTER;
        timer(source).record(nanos, TimeUnit.NANOSECONDS);
        return product.map(found -> new Read(found, source, TimeUnit.NANOSECONDS.toMicros(nanos)));
    }

    boolean isNear(long id) {
        return caches.getCache(Catalogue.CACHE).hasNearCopy(id);
    }

    private Timer timer(String source) {
        return meters.timer("catalogue.reads", "source", source);
    }

    record Read(Product product, String source, long micros) {}
}
