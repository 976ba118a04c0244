package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * The patterns that each cache was evicted by since its last clear. A pattern finds only the keys that a primary holds, and its
 * backup may hold others that the primary has dropped for room. So they are evicted again when a member has gone.
 */
final class EvictedPatterns {

    /** Past this, a clear takes their place. */
    private static final int MAX_PATTERNS = 256;

    private final BiConsumer<String, Change> evict;

    // Guarded by this.
    private final Map<String, Change> byCache = new HashMap<>();
    private Set<?> members = Set.of();

    EvictedPatterns(BiConsumer<String, Change> evict) {
        this.evict = evict;
    }

    synchronized void heard(String cache, Change sweep) {
        if (sweep instanceof Change.Matching) {
            byCache.merge(cache, sweep, (earlier, later) -> Change.union(earlier, later, MAX_PATTERNS));
        } else {
            byCache.remove(cache);
        }
    }

    synchronized void repeatAfterLoss(Set<?> membersNow) {
        // A client that is connecting knows of none.
        if (!membersNow.isEmpty()) {
            if (!membersNow.containsAll(members)) {
                byCache.forEach(evict);
            }
            members = membersNow;
        }
    }
}
