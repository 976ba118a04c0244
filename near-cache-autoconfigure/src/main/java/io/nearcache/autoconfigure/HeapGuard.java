package io.nearcache.autoconfigure;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Bounds the maps of an embedded member together, where Hazelcast bounds each on its own. Its one policy for the whole
 * heap counts garbage as used, and would evict fresh entries before every collection.
 */
final class HeapGuard implements AutoCloseable {

    private static final Log log = LogFactory.getLog(HeapGuard.class);

    private static final int HEAP_PERCENT_OF_ALL_MAPS = 25;
    private static final long PERIOD_MILLIS = 100;

    private final HazelcastInstance member;
    private final long limitBytes;
    private final ScheduledExecutorService executor;
    private long usedAtLastMeasure;
    private boolean warned;

    HeapGuard(HazelcastInstance member) {
        this(member, Runtime.getRuntime().maxMemory() / 100 * HEAP_PERCENT_OF_ALL_MAPS);
    }

    HeapGuard(HazelcastInstance member, long limitBytes) {
        this.member = member;
        this.limitBytes = limitBytes;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("near-cache-heap-guard-");
        threads.setDaemon(true);
        this.executor = Executors.newSingleThreadScheduledExecutor(threads);
        var unused = executor.scheduleWithFixedDelay(this::check, PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    private void check() {
        Runtime runtime = Runtime.getRuntime();
        long used = runtime.totalMemory() - runtime.freeMemory();
        // Measuring visits every partition of every map, which an idle application is spared.
        if (used <= limitBytes || Math.abs(used - usedAtLastMeasure) < limitBytes / 16) {
            return;
        }
        usedAtLastMeasure = used;
        try {
            evictLargestMaps();
        } catch (RuntimeException e) {
            log.debug("Could not check the size of the maps", e);
        }
    }

    private void evictLargestMaps() {
        List<Usage> usages = new ArrayList<>();
        for (Object object : member.getDistributedObjects()) {
            if (object instanceof IMap<?, ?> map && map.getName().startsWith(HazelcastConfigs.NAME_PREFIX)) {
                usages.add(new Usage(map, map.getLocalMapStats().getHeapCost()));
            }
        }
        usages.sort(Comparator.comparingLong(Usage::bytes).reversed());
        long total = usages.stream().mapToLong(Usage::bytes).sum();
        for (Usage usage : usages) {
            if (total <= limitBytes) {
                return;
            }
            warnOnce(usage.map());
            usage.map().evictAll();
            total -= usage.bytes();
        }
    }

    private void warnOnce(IMap<?, ?> map) {
        if (!warned) {
            warned = true;
            log.warn("The shared entries take more than " + (limitBytes >> 20) + " MB of the heap, so the largest map, "
                    + map.getName() + ", is emptied. This is logged once. Shorten time-to-live, enlarge the heap, or"
                    + " use a separate cluster through nearcache.hazelcast.addresses.");
        }
    }

    @Override
    public void close() {
        executor.shutdownNow();
    }

    private record Usage(IMap<?, ?> map, long bytes) {}
}
