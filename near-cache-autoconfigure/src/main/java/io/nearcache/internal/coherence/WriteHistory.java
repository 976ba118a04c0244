package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/** When the latest writes were made or heard of, as readings of {@link System#nanoTime()}. If in doubt, it says that there was one. */
final class WriteHistory {

    private static final int REMEMBERED = 8192;
    private static final long WHOLE_CACHE = 1L << 31;

    // Guarded by this. The keys are hash codes, since a cache's key may be large.
    private final Map<Long, Long> writtenAt = new LinkedHashMap<>();
    private long forgottenAt = System.nanoTime();

    synchronized void record(String cache, Change change, long time) {
        Long slot = change instanceof Change.OfKey ofKey ? slotOf(cache, ofKey.key()) : slotOf(cache, WHOLE_CACHE);
        Long earlier = writtenAt.remove(slot);
        writtenAt.put(slot, earlier == null ? time : later(earlier, time));
        if (writtenAt.size() > REMEMBERED) {
            Iterator<Long> oldest = writtenAt.values().iterator();
            forgottenAt = later(forgottenAt, oldest.next());
            oldest.remove();
        }
    }

    /** Notes that any key may have been written. */
    synchronized void forget() {
        forgottenAt = System.nanoTime();
    }

    synchronized boolean wasWritten(String cache, Key key, long since) {
        return forgottenAt - since >= 0
                || isAtOrAfter(slotOf(cache, key), since)
                || isAtOrAfter(slotOf(cache, WHOLE_CACHE), since)
                || key.aliases().stream().anyMatch(alias -> isAtOrAfter(slotOf(cache, alias), since));
    }

    private boolean isAtOrAfter(long slot, long since) {
        Long time = writtenAt.get(slot);
        return time != null && time - since >= 0;
    }

    // A key's own hash code is the same for many small numbers.
    private static long slotOf(String cache, Key key) {
        return slotOf(cache, Value.checksum(key.bytes()) & (WHOLE_CACHE - 1));
    }

    private static long slotOf(String cache, long part) {
        return ((long) cache.hashCode() << Integer.SIZE) | part;
    }

    private static long later(long one, long other) {
        return one - other > 0 ? one : other;
    }
}
