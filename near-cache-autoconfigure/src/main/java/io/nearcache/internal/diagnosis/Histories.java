package io.nearcache.internal.diagnosis;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.concurrent.Clock;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The histories of all caches of one instance. Together they take 6 MB at most, and less of a small heap. */
public final class Histories {

    private static final long HEAP = Math.min(Runtime.getRuntime().maxMemory(), 512 << 20);

    private final Sightings sightings = new Sightings(Integer.highestOneBit((int) (HEAP / 2048)));
    private final LastWrites writes = new LastWrites(HEAP / 128);
    private final TopCounts<DependencyName> enders = new TopCounts<>();
    private final Map<String, History> byCache = new ConcurrentHashMap<>();
    private final Clock clock;

    public Histories(Clock clock) {
        this.clock = clock;
    }

    public History of(String cache) {
        History known = byCache.get(cache);
        return known != null
                ? known
                : byCache.computeIfAbsent(cache, name -> new History(name, sightings, writes, this::blame, clock));
    }

    /** Takes note of a write of any cache. An origin of zero stands for writes that were not heard. */
    public void heard(String cache, Change change, long origin) {
        of(cache).heard(change, origin);
    }

    /** Returns the tables, tags and caches that have ended the most entries, as far as reads have found those. */
    public List<TopCounts.Ranked<DependencyName>> mostEnding() {
        return enders.top();
    }

    /** Returns the earliest of the last writes of some dependencies that have ended. There must be one. */
    private LastWrite blame(Collection<String> ended, boolean counts) {
        LastWrite first = null;
        for (String name : ended) {
            LastWrite write = lastWriteOf(Dependency.named(name));
            if (write != null && (first == null || write.at() < first.at())) {
                first = new LastWrite(LastWrite.Kind.DEPENDENCY, write.origin(), write.at(), name);
            }
        }
        String name = first != null && first.dependency() != null
                ? first.dependency()
                : ended.iterator().next();
        if (counts) {
            enders.add(DependencyName.of(name).whole(), 1);
        }
        return first != null ? first : new LastWrite(LastWrite.Kind.DEPENDENCY, 0, clock.millis(), name);
    }

    private @Nullable LastWrite lastWriteOf(Dependency dependency) {
        History history = byCache.get(dependency.cache());
        return history == null || dependency.key() == null ? null : history.lastWrite(dependency.key());
    }
}
