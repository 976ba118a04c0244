package io.nearcache.internal.diagnosis;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.concurrent.Clock;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What this instance has seen become of the entries of one cache. An entry that is gone leaves no trace in the cluster, so this is
 * all that tells one miss from another. A key's sighting is the number of sweeps so far (8 bits), and then either the reason why
 * it is gone, or the second in which it expires (32 bits).
 */
public final class History {

    private static final MissReason[] REASONS = MissReason.values();
    private static final long LOW_BITS = 0xFFFF_FFFFL;
    private static final int SWEEP_BITS = 0xFF;
    private static final int SWEEPS_KEPT = 8;

    private final String cache;
    private final Sightings sightings;
    private final LastWrites writes;
    private final Blame blame;
    private final Clock clock;
    private final long startedAt;

    /** The latest writes that reach more than one key, the newest first. */
    private volatile List<Sweep> sweeps = List.of();

    private volatile boolean anyHeld;

    History(String cache, Sightings sightings, LastWrites writes, Blame blame, Clock clock) {
        this.cache = cache;
        this.sightings = sightings;
        this.writes = writes;
        this.blame = blame;
        this.clock = clock;
        this.startedAt = clock.millis();
    }

    /** Notes that a key has a value, which expires at a time since the epoch. */
    void held(Key key, long expiresAt) {
        anyHeld = true;
        sight(key, Math.min(LOW_BITS, REASONS.length + Math.max(0, expiresAt - startedAt) / 1000));
    }

    /** Notes that a key's entry was found to be of no use. */
    @SuppressWarnings("EnumOrdinal") // A sighting never leaves this process.
    public void unusable(Key key, MissReason reason) {
        sight(key, reason.ordinal());
    }

    /** Notes that a read has found a key's entry ended by some of its dependencies. */
    public void ended(Key key, Collection<String> dependencies) {
        if (whyMissing(key) != MissReason.DEPENDENCY_ENDED) {
            unusable(key, MissReason.DEPENDENCY_ENDED);
            writes.put(cache, key, blame.of(dependencies, true));
        }
    }

    void heard(Change change, long origin) {
        long now = clock.millis();
        if (change instanceof Change.OfKey ofKey && !ofKey.key().isOutline()) {
            writes.put(cache, ofKey.key(), new LastWrite(LastWrite.Kind.KEY, origin, now, null));
            if (!cache.equals(Dependency.TAGS)) {
                unusable(ofKey.key(), MissReason.EVICTED);
            }
        } else if (origin != 0 || anyHeld) {
            LastWrite.Kind kind = change instanceof Change.Clear
                    ? (origin == 0 ? LastWrite.Kind.LOST_LOG : LastWrite.Kind.CLEAR)
                    : change instanceof Change.Matching ? LastWrite.Kind.PATTERN : LastWrite.Kind.KEY;
            sweep(change, new LastWrite(kind, origin, now, null));
        }
    }

    public MissReason whyMissing(Key key) {
        long sighting = sightings.get(hashOf(key));
        long state = sighting & LOW_BITS;
        if (sighting == Sightings.UNKNOWN) {
            return MissReason.NEVER_LOADED;
        } else if (state < REASONS.length) {
            return REASONS[(int) state];
        }
        long expiresAt = startedAt + (state - REASONS.length) * 1000;
        List<Sweep> latest = sweeps;
        int since = (countOf(latest) - (int) (sighting >>> Integer.SIZE)) & SWEEP_BITS;
        if (since > SWEEPS_KEPT
                || latest.stream()
                        .limit(since)
                        .anyMatch(sweep -> sweep.write.at() < expiresAt + 1000 && sweep.change.reaches(key))) {
            return MissReason.EVICTED;
        }
        return expiresAt <= clock.millis() ? MissReason.EXPIRED : MissReason.NO_ROOM;
    }

    public @Nullable LastWrite lastWrite(Key key) {
        return sweeps.stream()
                .filter(sweep -> sweep.change.reaches(key))
                .findFirst()
                .map(sweep -> LastWrite.later(writes.get(cache, key), sweep.write))
                .orElseGet(() -> writes.get(cache, key));
    }

    /** Returns the write that has ended an entry through some of its dependencies, and counts nothing. */
    public LastWrite lastWrite(Collection<String> endedDependencies) {
        return blame.of(endedDependencies, false);
    }

    /** Returns the last clear or pattern. */
    public @Nullable LastWrite lastSweep() {
        return sweeps.stream()
                .map(Sweep::write)
                .filter(write -> write.kind() != LastWrite.Kind.KEY)
                .findFirst()
                .orElse(null);
    }

    /** Returns the keys whose last write is known. */
    public List<Key> writtenKeys() {
        return writes.keysOf(cache);
    }

    private synchronized void sweep(Change change, LastWrite write) {
        sweeps = Stream.concat(Stream.of(new Sweep(countOf(sweeps) + 1, change, write)), sweeps.stream())
                .limit(SWEEPS_KEPT)
                .toList();
    }

    private void sight(Key key, long state) {
        sightings.put(hashOf(key), (long) (countOf(sweeps) & SWEEP_BITS) << Integer.SIZE | state);
    }

    // A key's own hash code is the same for many small numbers, but it alone tells local keys apart.
    private long hashOf(Key key) {
        long hash = ((long) Value.checksum(key.bytes()) << Integer.SIZE)
                + key.hashCode()
                + 31L * cache.hashCode() * 0x9E3779B97F4A7C15L;
        hash = (hash ^ (hash >>> 32)) * 0x9E3779B97F4A7C15L;
        return hash ^ (hash >>> 32);
    }

    private static int countOf(List<Sweep> sweeps) {
        return sweeps.isEmpty() ? 0 : sweeps.get(0).number;
    }

    private record Sweep(int number, Change change, LastWrite write) {}

    interface Blame {

        LastWrite of(Collection<String> endedDependencies, boolean counts);
    }
}
