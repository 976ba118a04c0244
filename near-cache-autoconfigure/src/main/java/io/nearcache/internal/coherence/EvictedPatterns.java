package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * The patterns that each cache was evicted by since its last clear. A pattern finds only the keys that a primary holds, and its
 * backup may hold others that the primary has dropped for room. So they are evicted again when a member has gone.
 */
final class EvictedPatterns {

    private final BiConsumer<String, Change> evict;

    // Guarded by this.
    private final Map<String, ChangeSet> byCache = new HashMap<>();
    private Set<?> members = Set.of();

    EvictedPatterns(BiConsumer<String, Change> evict) {
        this.evict = evict;
    }

    synchronized void heard(String cache, Change sweep) {
        if (sweep instanceof Change.Matching) {
            byCache.computeIfAbsent(cache, unused -> new ChangeSet()).add(sweep);
        } else {
            byCache.remove(cache);
        }
    }

    synchronized void repeatAfterLoss(Set<?> membersNow) {
        // A client that is connecting knows of none.
        if (!membersNow.isEmpty()) {
            if (!membersNow.containsAll(members)) {
                byCache.forEach((cache, sweeps) -> sweeps.toList().forEach(sweep -> evict.accept(cache, sweep)));
            }
            members = membersNow;
        }
    }
}
