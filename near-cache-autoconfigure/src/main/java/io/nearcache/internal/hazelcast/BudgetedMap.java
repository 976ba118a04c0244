package io.nearcache.internal.hazelcast;

import com.hazelcast.internal.serialization.Data;
import com.hazelcast.map.impl.MapServiceContext;
import com.hazelcast.map.impl.eviction.Evictor;
import com.hazelcast.map.impl.recordstore.RecordStore;
import io.nearcache.internal.hazelcast.MapPartition.Totals;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The account of one map. It takes the place of the map's evictor, which Hazelcast calls after each write. */
@SuppressWarnings("rawtypes") // Hazelcast's signatures.
final class BudgetedMap implements Evictor {

    private final MapBudget budget;
    private final MapPartition[] partitions;
    private final Totals totals = new Totals(new AtomicLong(), new AtomicLong(), new AtomicLong());
    private volatile long grownAt;

    BudgetedMap(String name, MapServiceContext context, MapBudget budget) {
        this.budget = budget;
        this.partitions =
                new MapPartition[context.getNodeEngine().getPartitionService().getPartitionCount()];
        Arrays.setAll(partitions, id -> new MapPartition(name, id, context, budget, totals));
    }

    /** Only a yes gets us the key, in {@link #evict}. But a partition that is being copied here would stop at a yes. */
    @Override
    public boolean checkEvictable(RecordStore store) {
        if (partitions[store.getPartitionId()].isOwnedAndSettled()) {
            return true;
        }
        evict(store, null);
        return false;
    }

    @Override
    public void evict(RecordStore store, @Nullable Data writtenKey) {
        try {
            if (partitions[store.getPartitionId()].written(writtenKey)) {
                grownAt = budget.now();
            }
            budget.evictSoon();
        } catch (LinkageError otherVersion) {
            budget.giveUp(otherVersion);
        }
    }

    @Override
    public void forceEvictByPercentage(RecordStore store, double percentage) {
        // Asked only of maps in Hazelcast's native memory.
    }

    long bytes() {
        return totals.bytes().get();
    }

    /** Returns what no eviction frees. */
    long fixedBytes() {
        return totals.fixed().get();
    }

    long evictableBytes() {
        return totals.bytes().get() - totals.spared().get();
    }

    long grownAt() {
        return grownAt;
    }

    void recount() {
        for (MapPartition partition : partitions) {
            partition.recount();
        }
    }

    /** Returns the partition that should evict next, or null if none can. */
    @Nullable
    MapPartition stalest(long now) {
        MapPartition stalest = null;
        double most = 0;
        for (MapPartition partition : partitions) {
            double staleness = partition.staleness(now);
            if (staleness > most) {
                stalest = partition;
                most = staleness;
            }
        }
        return stalest;
    }
}
