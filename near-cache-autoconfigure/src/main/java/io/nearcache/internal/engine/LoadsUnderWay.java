package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Knows the loads of one cache that callers wait for, and that a write has to overtake. */
public final class LoadsUnderWay {

    private final NearTier near;
    private final Map<Key, Waiters> ofSharedKeys = new ConcurrentHashMap<>();
    private final Map<Key, Waiters> ofLocalKeys = new ConcurrentHashMap<>();

    public LoadsUnderWay(NearTier near) {
        this.near = near;
    }

    /**
     * Returns the waiters of the key's exclusive load on this instance, or else makes this load that one. A caller that
     * has not waited yet passes a load that stores nothing, or else a busy key would never be stored.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The removal cannot fail.
    Place leadOrJoin(Load load, boolean hasWaited) {
        Map<Key, Waiters> exclusive = loadsLike(load.key());
        Waiters own = new Waiters(near.now());
        Waiters current = exclusive.merge(
                load.key(),
                own,
                (other, unused) -> other.endOrWrite().isDone() || (other.storesNothing && !hasWaited) ? own : other);
        if (current == own) {
            load.lead(own);
            // Not through the load, whose lease ends once nobody can reach it.
            Key key = load.key();
            own.endOrWrite().thenRun(() -> exclusive.remove(key, own));
        }
        return new Place(current, current == own, near.isFreshEnough(current.startedAt()));
    }

    boolean isLoadedBy(Key key, Thread thread) {
        Waiters waiters = loadsLike(key).get(key);
        return waiters != null && waiters.loader() == thread;
    }

    /** Keeps the loads that began before a write from serving anybody who asks after it. Their loaders run on, but alone. */
    void overtake(Change change) {
        if (change instanceof Change.OfKey ofKey) {
            Waiters waiters = ofSharedKeys.get(ofKey.key());
            if (waiters != null) {
                waiters.overtake();
            }
        } else {
            overtake(change, ofSharedKeys);
        }
        overtake(change, ofLocalKeys);
    }

    private static void overtake(Change change, Map<Key, Waiters> loads) {
        loads.forEach((key, waiters) -> {
            if (change.reaches(key)) {
                waiters.overtake();
            }
        });
    }

    /** Local keys are apart, since a write of another key may reach them. */
    private Map<Key, Waiters> loadsLike(Key key) {
        return key.isLocal() ? ofLocalKeys : ofSharedKeys;
    }

    /**
     * Where a caller stands among those that want one key.
     *
     * @param fresh whether the load was recent enough, when the caller came, for its result to do
     */
    record Place(Waiters waiters, boolean leading, boolean fresh) {}
}
