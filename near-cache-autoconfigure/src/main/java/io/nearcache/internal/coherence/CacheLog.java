package io.nearcache.internal.coherence;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.remote.Deadline;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What the log means to one cache: whether its copies can be trusted, which keys are changing, and which were written. */
public final class CacheLog {

    private final String cache;
    private final Trust trust;
    private final BooleanSupplier strict;
    private final NearCacheManagerSettings settings;
    private final OwnIntents intents;
    private final WriteHistory history;
    private final Position position;
    private final Heartbeats heartbeats;

    CacheLog(
            String cache,
            Trust trust,
            BooleanSupplier strict,
            NearCacheManagerSettings settings,
            OwnIntents intents,
            WriteHistory history,
            Position position,
            Heartbeats heartbeats) {
        this.cache = cache;
        this.trust = trust;
        this.strict = strict;
        this.settings = settings;
        this.intents = intents;
        this.history = history;
        this.position = position;
        this.heartbeats = heartbeats;
    }

    public Trust trust() {
        return trust;
    }

    /** Tells whether a write has to wait for the other instances. */
    public boolean isStrict() {
        return strict.getAsBoolean();
    }

    /** Tells whether the application has not opted out of intents, by having notices held back. */
    public boolean sendsIntents() {
        return settings.invalidationBatchMaxDelay().isZero() || !sharesRecords();
    }

    /** Tells whether notices share records. If not, an intent and its end cost two more. */
    public boolean sharesRecords() {
        return settings.invalidationBatchEnabled() && settings.invalidationBatchSize() > 1;
    }

    /** Waits until a strict cache can be trusted, if the link is up. */
    public void awaitTrust() {
        heartbeats.awaitTrust(intents.deadline());
    }

    public OwnIntent newIntent() {
        return new OwnIntent(intents, cache, isStrict());
    }

    /** Tells whether the key's entry may go at any moment, or may have gone with no word yet. */
    public boolean isChanging(Key key) {
        return intents.open().presses(cache, key);
    }

    /** Tells whether a write of the key is known to have ended since a reading of {@link System#nanoTime()}. */
    public boolean wasWritten(Key key, long since) {
        return history.wasWritten(cache, key, since);
    }

    /** Does the same, but also counts a write that is under way, unless it is this one. */
    public boolean wasTouched(Key key, long since, @Nullable OwnIntent except) {
        // In this order, since a write is recorded before its intent is closed.
        return intents.open().reaches(cache, key, except) || wasWritten(key, since);
    }

    /** Notes a write of this instance, whose change was made by this reading of {@link System#nanoTime()}. */
    public void record(Change change, long madeBy) {
        history.record(cache, change, madeBy);
    }

    /**
     * Returns once every write that the log holds now is known here.
     *
     * @throws io.nearcache.internal.remote.UnavailableException if that takes past the deadline
     */
    public void catchUp(Deadline deadline) {
        position.catchUp(deadline);
    }
}
