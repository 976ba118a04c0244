package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.coherence.Participant;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.MapHints;
import java.util.List;
import java.util.function.Consumer;

/** What one cache does about the log's records and the map's events. */
public final class News implements Participant, MapHints {

    private final NearTier near;
    private final LoadsUnderWay loads;
    private final WritePath writes;
    private final KeyCodec keys;
    private final Counters counters;
    private final Listener listener;
    private final boolean followsChanges;
    private final boolean eager;

    public News(
            NearCacheSettings settings,
            NearTier near,
            LoadsUnderWay loads,
            WritePath writes,
            KeyCodec keys,
            Counters counters,
            Listener listener) {
        this.near = near;
        this.loads = loads;
        this.writes = writes;
        this.keys = keys;
        this.counters = counters;
        this.listener = listener;
        this.followsChanges = settings.mode() != Mode.REMOTE_ONLY && settings.invalidateOnChange();
        this.eager = settings.mode() == Mode.EAGER;
    }

    @Override
    public void written(Change change) {
        intended(change);
        listener.mayHaveChanged(change);
        counters.invalidationsReceived.increment();
    }

    @Override
    public void intended(Change change) {
        if (followsChanges) {
            near.forget(change);
        }
        loads.overtake(change);
    }

    @Override
    public void settled(Change change) {
        listener.mayHaveChanged(change);
    }

    @Override
    public void missedWrites() {
        if (followsChanges) {
            writes.forget(new Change.Clear());
        }
        listener.mayHaveChanged(new Change.Clear());
    }

    @Override
    public void connected() {
        listener.connected();
    }

    @Override
    public List<Change> deliver(List<Change> changes, Deadline deadline, Consumer<List<Change>> announce) {
        return writes.deliverQueued(changes, deadline, announce);
    }

    @Override
    public boolean wantsRemovals() {
        return followsChanges;
    }

    @Override
    public boolean wantsArrivals() {
        return eager;
    }

    @Override
    public void removed(byte[] key) {
        hinted(new Change.Evict(keys.decode(key)));
    }

    @Override
    public void removedAll() {
        hinted(new Change.Clear());
    }

    @Override
    public void arrived(byte[] key) {
        listener.mayHaveChanged(new Change.Evict(keys.decode(key)));
    }

    // A hint overtakes no load: it is often the late echo of an evict that came before that.
    private void hinted(Change removal) {
        near.forgetShared(removal);
        listener.mayHaveChanged(removal);
    }

    /** Whoever fetches entries before they are asked for. None of it may block. */
    public interface Listener {

        /** The entries that a change reaches may be new. News of a removal can come after news of the entry that followed it. */
        void mayHaveChanged(Change change);

        /** The cluster can be used, for the first time or again. */
        void connected();
    }
}
