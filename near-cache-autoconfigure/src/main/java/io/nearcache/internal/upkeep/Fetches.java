package io.nearcache.internal.upkeep;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.SharedTier;
import io.nearcache.internal.engine.SharedTier.Fetched;
import io.nearcache.internal.remote.link.Portion;
import java.util.List;
import java.util.Map;

/** Brings entries near in calls that fit both the timeout and the heap. One thread at a time may use it. */
final class Fetches {

    private final SharedTier shared;
    private final Portion portion;

    Fetches(SharedTier shared, int maxKeys) {
        this.shared = shared;
        this.portion = Portion.ofValues(maxKeys);
    }

    /** Returns how many keys the next call should have. */
    int size() {
        return portion.size();
    }

    Map<Key, Fetched> fetch(List<Key> keys) {
        if (keys.isEmpty()) {
            return Map.of();
        }
        Deadline deadline = shared.deadline();
        Map<Key, Fetched> fetched = portion.call(deadline, () -> shared.fetchAll(keys, deadline));
        portion.fitTo(fetched.values().stream().mapToInt(entry -> entry.value().payload().length));
        return fetched;
    }
}
