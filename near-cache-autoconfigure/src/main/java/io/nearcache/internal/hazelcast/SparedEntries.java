package io.nearcache.internal.hazelcast;

import com.hazelcast.internal.serialization.Data;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The large entries that a member does not evict for now: the newest, and those whose key was written before. A member
 * never hears of near hits, so a key that comes back is its only sign of a hot one. Small entries need no such care, as
 * many others are written before their turn comes.
 */
final class SparedEntries {

    /** An entry is large if no more than this many fit the budget. */
    private static final int FEW_ENTRIES = 1024;

    private final long largeBytes;
    private final Line newest;
    private final Line returned;
    private final int[] writtenHashes = new int[FEW_ENTRIES];

    SparedEntries(long budget) {
        this.largeBytes = budget / FEW_ENTRIES;
        this.newest = new Line(budget / 4);
        this.returned = new Line(budget / 2);
    }

    void written(MapPartition partition, Data key, long bytes) {
        if (bytes >= largeBytes) {
            add(new Place(partition, key), bytes);
        }
    }

    synchronized boolean contains(MapPartition partition, Data key) {
        Place place = new Place(partition, key);
        return newest.entries.containsKey(place) || returned.entries.containsKey(place);
    }

    private synchronized void add(Place place, long bytes) {
        int hash = place.hashCode();
        int slot = Math.floorMod(hash, writtenHashes.length);
        newest.remove(place);
        returned.remove(place);
        (writtenHashes[slot] == hash ? returned : newest).add(place, bytes);
        writtenHashes[slot] = hash;
    }

    private record Place(MapPartition partition, Data key) {}

    /** Entries in the order of their writes. The oldest leave when they take more than the room. */
    private static final class Line {

        private final Map<Place, Long> entries = new LinkedHashMap<>();
        private final long room;
        private long total;

        Line(long room) {
            this.room = room;
        }

        void add(Place place, long bytes) {
            for (Iterator<Map.Entry<Place, Long>> all = entries.entrySet().iterator();
                    total + bytes > room && all.hasNext(); ) {
                Map.Entry<Place, Long> oldest = all.next();
                count(oldest.getKey(), -oldest.getValue());
                all.remove();
            }
            entries.put(place, bytes);
            count(place, bytes);
        }

        void remove(Place place) {
            Long bytes = entries.remove(place);
            if (bytes != null) {
                count(place, -bytes);
            }
        }

        private void count(Place place, long bytes) {
            total += bytes;
            place.partition().addSpared(bytes);
        }
    }
}
