package io.nearcache.internal.hazelcast;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.impl.HazelcastInstanceProxy;
import com.hazelcast.internal.serialization.Data;
import com.hazelcast.map.impl.MapContainer;
import com.hazelcast.map.impl.MapService;
import com.hazelcast.map.impl.MapServiceContext;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * One bound for all our maps on a member.
 *
 * <p>Hazelcast bounds each map alone, and after a write evicts a fixed number of entries from the partition that was
 * written. A large value may then displace one small one, or itself. Here a write that leaves the maps over the bound
 * queues an eviction for the stalest partition of the largest map. Evictions wait in the same queues as writes, so they
 * keep pace with them. Age is measured in the bytes that have been written since.
 */
final class MapBudget {

    private static final Log log = LogFactory.getLog(MapBudget.class);

    private static final int RECOUNTS_PER_TURNOVER = 16;

    /** Among maps of about one size, the one that was written longest ago gives way. */
    private static final double BONUS_OF_IDLE_MAP = 0.25;

    private final MapServiceContext context;
    private final long limit;
    private final SparedEntries spared;
    private final Map<String, BudgetedMap> maps = new ConcurrentHashMap<>();
    private final AtomicLong written = new AtomicLong();
    private final AtomicBoolean reported = new AtomicBoolean();
    private volatile long recountedAt;
    private volatile @Nullable LinkageError failure;

    MapBudget(HazelcastInstance member, long limit) {
        MapService service = ((HazelcastInstanceProxy) member)
                .getOriginal()
                .node
                .getNodeEngine()
                .getService(MapService.SERVICE_NAME);
        this.context = service.getMapServiceContext();
        this.limit = limit;
        this.spared = new SparedEntries(limit);
    }

    /** Takes over the eviction of the maps that are new, and forgets those that are gone. */
    void adoptMaps() {
        LinkageError failure = this.failure;
        if (failure != null) {
            throw failure;
        }
        // Hazelcast would make a map's container only at its first write.
        context.getNodeEngine().getProxyService().getDistributedObjectNames(MapService.SERVICE_NAME).stream()
                .filter(name -> name.startsWith(ServerSettings.NAME_PREFIX))
                .forEach(context::getMapContainer);
        Map<String, MapContainer> containers = context.getMapContainers();
        maps.keySet().retainAll(containers.keySet());
        containers.forEach((name, container) -> {
            if (name.startsWith(ServerSettings.NAME_PREFIX) && container.getEvictor() != maps.get(name)) {
                BudgetedMap map = new BudgetedMap(name, context, this);
                maps.put(name, map);
                container.setEvictor(map);
                map.recount();
            }
        });
        evictSoon();
    }

    /** Hands the maps back to Hazelcast's own evictors. */
    void giveUp(LinkageError cause) {
        failure = cause;
        context.getMapContainers().values().stream()
                .filter(container -> container.getEvictor() instanceof BudgetedMap)
                .forEach(MapContainer::initEvictor);
    }

    /** Counts a write that made a partition larger, and returns the time. */
    long grew(MapPartition partition, @Nullable Data key, long bytes) {
        if (key != null) {
            spared.written(partition, key, bytes);
        }
        return written.addAndGet(bytes);
    }

    long now() {
        return written.get();
    }

    boolean spares(MapPartition partition, Data key) {
        return spared.contains(partition, key);
    }

    /** Returns by how many bytes the maps are over the bound. However many there are, their entries get half of it. */
    long excess() {
        long entries = 0;
        long fixed = 0;
        for (BudgetedMap map : maps.values()) {
            entries += map.bytes();
            fixed += map.fixedBytes();
        }
        return entries + Math.min(fixed, limit / 2) - limit;
    }

    void evictSoon() {
        if (excess() <= 0) {
            return;
        }
        long now = now();
        // Entries expire and are cleared without a word, so the counts may be too high.
        if (now - recountedAt > limit / RECOUNTS_PER_TURNOVER) {
            recountedAt = now;
            maps.values().forEach(BudgetedMap::recount);
        }
        MapPartition victim = excess() > 0 ? victim(now) : null;
        if (victim != null) {
            reportOnce();
            victim.evictSoon();
        }
    }

    private @Nullable MapPartition victim(long now) {
        MapPartition victim = null;
        double most = 0;
        for (BudgetedMap map : maps.values()) {
            double idleness = Math.min(1, (double) (now - map.grownAt()) / limit);
            double claim = map.evictableBytes() * (1 + BONUS_OF_IDLE_MAP * idleness);
            MapPartition stalest = claim > most ? map.stalest(now) : null;
            if (stalest != null) {
                victim = stalest;
                most = claim;
            }
        }
        return victim;
    }

    private void reportOnce() {
        if (!reported.get() && !reported.getAndSet(true)) {
            log.info("The shared entries have filled their " + (limit >> 20)
                    + " MB of the heap, so the largest caches now"
                    + " evict. To keep more, enlarge the heap or use a separate cluster through"
                    + " nearcache.hazelcast.addresses.");
        }
    }
}
