package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.coherence.RecentWrites;
import io.nearcache.internal.remote.map.MapHints;
import org.jspecify.annotations.Nullable;

/** What one cache does about the log's records and the map's events. */
public record CacheListener(
        NearCacheSettings settings,
        NearTier near,
        LoadsUnderWay loads,
        KeyCodec keys,
        Counters counters,

        Fetcher fetcher)
        implements RecentWrites.Listener, MapHints {

    @Override
    public void changing(Change change, boolean own) {
        if (own || wantsRemovals()) {
            near.forget(change);
        }
        loads.overtake(change);
    }

    @Override
    public void mayHaveChanged(Change change) {
        fetcher.mayHaveChanged(change);
    }

    @Override
    public void received() {
        counters.invalidationsReceived.increment();
    }

    @Override
    public void controlChanged() {
        near.forget(new Change.Clear());
        loads.overtake(new Change.Clear());
        fetcher.mayHaveChanged(new Change.Clear());
    }

    @Override
    public void connected() {
        fetcher.connected();
    }

    @Override
    public boolean wantsRemovals() {
        return settings.mode() != NearCacheSettings.Mode.REMOTE_ONLY && settings.invalidateOnChange();
    }

    @Override
    public boolean wantsArrivals() {
        return settings.mode() == NearCacheSettings.Mode.EAGER;
    }

    /** A hint overtakes no load: it is often the late echo of an evict that came before that. */
    @Override
    public void removed(byte @Nullable [] key) {
        Change removal = key == null ? new Change.Clear() : new Change.Evict(keys.decode(key));
        near.forgetShared(removal);
        fetcher.mayHaveChanged(removal);
    }

    @Override
    public void arrived(byte[] key) {
        fetcher.mayHaveChanged(new Change.Evict(keys.decode(key)));
    }

    /** Whoever fetches entries before they are asked for. None of it may block. */
    public interface Fetcher {

        /** The entries that a change reaches may be new. News of a removal can come after news of the entry that followed it. */
        void mayHaveChanged(Change change);

        /** The cluster can be used, for the first time or again. */
        void connected();
    }
}
