package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.RemoteMap;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.UnavailableException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;

/** The caches of this instance, by name. An adopted intent may also name one that it has never used. */
final class Participants {

    private final Map<String, Participant> used = new ConcurrentHashMap<>();
    private final Cluster cluster;
    private final WriteHistory history;
    private final Outbox outbox;

    /** @param outbox makes the outbox, given how it finds a cache */
    Participants(Cluster cluster, WriteHistory history, Function<Function<String, Outbox.Carrier>, Outbox> outbox) {
        this.cluster = cluster;
        this.history = history;
        this.outbox = outbox.apply(this::carrierOf);
    }

    Outbox outbox() {
        return outbox;
    }

    void register(String name, Participant cache) {
        used.put(name, cache);
    }

    void ifUsed(String name, Consumer<Participant> action) {
        Participant cache = used.get(name);
        if (cache != null) {
            action.accept(cache);
        }
    }

    void forEach(Consumer<Participant> action) {
        used.values().forEach(action);
    }

    /** Passes on a write that another instance has made. */
    void written(String name, Change change) {
        history.record(name, change, System.nanoTime());
        ifUsed(name, cache -> cache.written(change));
    }

    /** Queues removals that no caller of this instance is making. It never blocks. */
    void evict(String name, List<Change> removals) {
        if (!removals.isEmpty()) {
            outbox.add(name, removals, removal -> written(name, removal));
        }
    }

    private Outbox.Carrier carrierOf(String name) {
        Participant cache = used.get(name);
        return cache != null
                ? cache
                : (removals, deadline, announce) -> remove(cluster.unwatchedMap(name), removals, deadline, announce);
    }

    private static List<Change> remove(
            RemoteMap map, List<Change> removals, Deadline deadline, Consumer<List<Change>> announce) {
        try {
            List<Reply> deletes = new ArrayList<>();
            for (Change removal : removals) {
                if (removal instanceof Change.OfKey ofKey) {
                    deletes.add(map.beginDelete(ofKey.key(), deadline));
                } else if (removal instanceof Change.Matching matching) {
                    map.deleteAll(matching::reaches, matching.keys());
                } else {
                    map.clear(deadline);
                }
            }
            deletes.forEach(Reply::await);
            announce.accept(removals);
            return List.of();
        } catch (UnavailableException e) {
            return removals;
        }
    }
}
