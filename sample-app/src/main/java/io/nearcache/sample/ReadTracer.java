package io.nearcache.sample;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.nearcache.NearCache;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.cache.CacheManager;
import org.springframework.stereotype.Component;

/** Reads products, and finds out where each came from and how long that took. A real application needs none of this. */
@Component
class ReadTracer {

    private static final String NEAR = "near";
    private static final String CLUSTER = "cluster";
    private static final String DATABASE = "database";

    private final Catalogue catalogue;
    private final CacheManager caches;
    private final MeterRegistry meters;

    ReadTracer(Catalogue catalogue, CacheManager caches, MeterRegistry meters) {
        this.catalogue = catalogue;
        this.caches = caches;
        this.meters = meters;
        // The page asks for all three timers before the first read.
        List.of(NEAR, CLUSTER, DATABASE).forEach(this::timer);
    }

    Optional<Read> read(long id) {
        boolean wasNear = isNear(id);
        long start = System.nanoTime();
        Optional<Product> product = catalogue.find(id);
        long nanos = System.nanoTime() - start;
        String source = source(ProductRepository.takeLookups().contains(id), wasNear);
        timer(source).record(nanos, TimeUnit.NANOSECONDS);
        return product.map(found -> new Read(found, source, TimeUnit.NANOSECONDS.toMicros(nanos)));
    }

    /** Reads the products in one call. Those that do not exist are left out. */
    BulkRead readAll(List<Long> ids) {
        Set<Long> wereNear = ids.stream().filter(this::isNear).collect(Collectors.toSet());
        long start = System.nanoTime();
        Map<Long, Product> products = catalogue.findAll(ids);
        long micros = TimeUnit.NANOSECONDS.toMicros(System.nanoTime() - start);
        Set<Long> loaded = ProductRepository.takeLookups();
        List<Found> found = ids.stream()
                .distinct()
                .flatMap(id -> Stream.ofNullable(products.get(id)))
                .map(product ->
                        new Found(product, source(loaded.contains(product.id()), wereNear.contains(product.id()))))
                .toList();
        return new BulkRead(found, micros);
    }

    private static String source(boolean loaded, boolean wasNear) {
        return loaded ? DATABASE : wasNear ? NEAR : CLUSTER;
    }

    boolean isNear(long id) {
        return caches.getCache(Catalogue.CACHE) instanceof NearCache cache && cache.hasNearCopy(id);
    }

    private Timer timer(String source) {
        return meters.timer("catalogue.reads", "source", source);
    }

    record Read(Product product, String source, long micros) {}

    record Found(Product product, String source) {}

    record BulkRead(List<Found> found, long micros) {}
}
