package io.nearcache.internal.remote.map;

import com.hazelcast.map.IMap;
import com.hazelcast.nio.serialization.HazelcastSerializationException;
import com.hazelcast.partition.PartitionService;
import com.hazelcast.query.Predicates;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Goes through the keys of a map, some partitions at a time. Hazelcast's iterator would make a call for each partition, and
 * another for each value.
 */
final class KeyPages {

    private static final long KEYS_A_PAGE = 5_000;

    /** A query names a partition by a key that falls into it. */
    private final List<Integer> partitions;

    private int partitionsRead;
    private long keysRead;

    KeyPages(PartitionService service) {
        int count = service.getPartitions().size();
        Map<Integer, Integer> keyByPartition = new HashMap<>();
        for (int key = 0; keyByPartition.size() < count; key++) {
            keyByPartition.putIfAbsent(service.getPartition(key).getPartitionId(), key);
        }
        this.partitions = List.copyOf(keyByPartition.values());
    }

    boolean hasNext() {
        return partitionsRead < partitions.size();
    }

    /** Makes one call, and passes over the keys that are not bytes. */
    List<byte[]> next(IMap<Object, Object> map) {
        // Keys are spread evenly, so the partitions so far tell how many fit in a page.
        long fitting = Math.max(1, KEYS_A_PAGE * partitionsRead / (keysRead + 1));
        int end = (int) Math.min(partitions.size(), partitionsRead + fitting);
        Set<Object> found = map.keySet(Predicates.multiPartitionPredicate(
                Set.copyOf(partitions.subList(partitionsRead, end)), Predicates.alwaysTrue()));
        partitionsRead = end;
        keysRead += found.size();
        List<byte[]> keys = new ArrayList<>(found.size());
        for (Iterator<Object> each = found.iterator(); each.hasNext(); ) {
            try {
                if (each.next() instanceof byte[] key) {
                    keys.add(key);
                }
            } catch (HazelcastSerializationException foreign) {
                // Anybody can put anything in a map. The iterator has moved past it.
            }
        }
        return keys;
    }
}
