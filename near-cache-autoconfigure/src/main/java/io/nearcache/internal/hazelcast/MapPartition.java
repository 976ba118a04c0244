package io.nearcache.internal.hazelcast;

import com.hazelcast.core.EntryView;
import com.hazelcast.internal.partition.IPartition;
import com.hazelcast.internal.serialization.Data;
import com.hazelcast.map.impl.MapService;
import com.hazelcast.map.impl.MapServiceContext;
import com.hazelcast.map.impl.eviction.Evictor;
import com.hazelcast.map.impl.operation.EvictOperation;
import com.hazelcast.map.impl.recordstore.RecordStore;
import com.hazelcast.map.impl.recordstore.Storage;
import com.hazelcast.spi.impl.PartitionSpecificRunnable;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** What a member holds of one partition of one map, and the task that evicts from it on the partition's thread. */
final class MapPartition implements PartitionSpecificRunnable {

    /** One turn takes no more than this part, so that the partitions shrink evenly. */
    private static final int TURNS_TO_EMPTY = 8;

    /** What Hazelcast leaves out of its own count, from a class histogram: for a partition that was ever used, and an entry. */
    private static final int FIXED_BYTES = 2800;

    private static final int EXPIRY_BYTES_PER_ENTRY = 96;

    private final String name;
    private final int id;
    private final MapServiceContext context;
    private final IPartition partition;
    private final MapBudget budget;
    private final Totals totals;

    private volatile long bytes;
    private volatile long spared;
    private volatile long touchedAt;
    private volatile boolean queued;
    private boolean exists;

    /** Read and written by the partition's thread alone, so that no recount hides what a write added. */
    private long bytesBeforeWrite;

    MapPartition(String name, int id, MapServiceContext context, MapBudget budget, Totals totals) {
        this.name = name;
        this.id = id;
        this.context = context;
        this.partition = context.getNodeEngine().getPartitionService().getPartition(id, false);
        this.budget = budget;
        this.totals = totals;
    }

    /** Counts a write, and tells whether it added anything. */
    boolean written(@Nullable Data key) {
        long before = bytesBeforeWrite;
        bytesBeforeWrite = recount();
        long growth = bytesBeforeWrite - before;
        if (growth > 0) {
            touchedAt = budget.grew(this, key, growth);
        }
        return growth > 0;
    }

    synchronized long recount() {
        RecordStore<?> store = context.getExistingRecordStore(id, name);
        long cost = store == null ? 0 : store.getOwnedEntryCost() + (long) EXPIRY_BYTES_PER_ENTRY * store.size();
        if (exists != (store != null)) {
            exists = !exists;
            totals.fixed.addAndGet(exists ? FIXED_BYTES : -FIXED_BYTES);
        }
        if (cost != bytes) {
            totals.bytes.addAndGet(cost - bytes);
            bytes = cost;
        }
        return cost;
    }

    synchronized void addSpared(long more) {
        spared = spared + more;
        totals.spared.addAndGet(more);
    }

    /** Returns size times age, or 0 if it has nothing to give. */
    double staleness(long now) {
        return queued ? 0 : (double) (bytes - spared) * Math.max(1, now - touchedAt);
    }

    boolean isOwnedAndSettled() {
        return partition.isLocal() && !partition.isMigrating();
    }

    void evictSoon() {
        queued = true;
        try {
            context.getNodeEngine().getOperationService().execute(this);
        } catch (RuntimeException | Error failure) {
            queued = false;
            throw failure;
        }
    }

    @Override
    public int getPartitionId() {
        return id;
    }

    @Override
    public void run() {
        queued = false;
        try {
            shrink();
        } catch (LinkageError otherVersion) {
            budget.giveUp(otherVersion);
        }
    }

    private void shrink() {
        long counted = bytes;
        long left = recount();
        long goal = left - Math.min(budget.excess(), left / TURNS_TO_EMPTY + 1);
        while (left > goal && evictOne()) {
            left = recount();
        }
        bytesBeforeWrite = left;
        if (left < counted) {
            budget.evictSoon();
        } else if (left > goal) {
            // It cannot give now, so the next write must ask another.
            touchedAt = budget.now();
        }
    }

    private boolean evictOne() {
        RecordStore<?> store = context.getExistingRecordStore(id, name);
        Data key = store == null || partition.isMigrating() ? null : leastRecentlyUsed(store);
        if (store == null || key == null) {
            return false;
        }
        int before = store.size();
        if (partition.isLocal()) {
            // It runs on this thread, and reaches the backups too. A later delete that finds no entry would not.
            var unused = context.getNodeEngine()
                    .getOperationService()
                    .invokeOnPartition(MapService.SERVICE_NAME, new EvictOperation(name, key, true), id);
        } else {
            store.evict(key, true);
        }
        return store.size() < before;
    }

    private @Nullable Data leastRecentlyUsed(RecordStore<?> store) {
        Storage<?, ?> storage = store.getStorage();
        Data oldest = null;
        long earliest = Long.MAX_VALUE;
        for (EntryView<?, ?> entry : storage.getRandomSamples(Evictor.SAMPLE_COUNT)) {
            long usedAt = Math.max(entry.getCreationTime(), entry.getLastAccessTime());
            Data key = storage.extractDataKeyFromLazy(entry);
            if (usedAt < earliest && !store.isLocked(key) && (spared == 0 || !budget.spares(this, key))) {
                oldest = key;
                earliest = usedAt;
            }
        }
        return oldest;
    }

    /** The sums over the partitions of one map. */
    record Totals(AtomicLong bytes, AtomicLong spared, AtomicLong fixed) {}
}
