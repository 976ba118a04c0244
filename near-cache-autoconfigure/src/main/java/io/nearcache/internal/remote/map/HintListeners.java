package io.nearcache.internal.remote.map;

import com.hazelcast.core.EntryEvent;
import com.hazelcast.map.IMap;
import com.hazelcast.map.MapEvent;
import com.hazelcast.map.listener.EntryAddedListener;
import com.hazelcast.map.listener.EntryEvictedListener;
import com.hazelcast.map.listener.EntryExpiredListener;
import com.hazelcast.map.listener.EntryRemovedListener;
import com.hazelcast.map.listener.EntryUpdatedListener;
import com.hazelcast.map.listener.MapClearedListener;
import com.hazelcast.map.listener.MapEvictedListener;
import com.hazelcast.nio.serialization.HazelcastSerializationException;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Passes the events of a map on as hints. */
final class HintListeners {

    private static final Log logger = LogFactory.getLog(HintListeners.class);

    private final IMap<Object, Object> map;
    private final MapHints hints;
    private final List<UUID> registrations = new CopyOnWriteArrayList<>();
    private final AtomicReference<@Nullable UUID> ofRemovals = new AtomicReference<>();

    /** Registers all the listeners that are wanted, or none. */
    HintListeners(IMap<Object, Object> map, MapHints hints) {
        this.map = map;
        this.hints = hints;
        try {
            if (hints.wantsRemovals()) {
                registrations.add(map.addEntryListener(new Losses(hints), false));
                hearRemovals(true);
            }
            if (hints.wantsArrivals()) {
                registrations.add(map.addEntryListener(new Arrivals(hints), false));
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    boolean hearsRemovals() {
        return ofRemovals.get() != null;
    }

    void hearRemovals(boolean wanted) {
        EntryRemovedListener<Object, Object> listener = event -> passKey(event, hints::removed);
        UUID earlier = ofRemovals.getAndSet(wanted ? map.addEntryListener(listener, false) : null);
        if (earlier != null) {
            map.removeEntryListener(earlier);
        }
    }

    void close() {
        hearRemovals(false);
        registrations.forEach(map::removeEntryListener);
    }

    private static void passKey(EntryEvent<Object, Object> event, Consumer<byte[]> hint) {
        try {
            if (event.getKey() instanceof byte[] key) {
                hint.accept(key);
            }
        } catch (HazelcastSerializationException e) {
            logger.debug("Ignored the event of a foreign key", e);
        }
    }

    private record Losses(MapHints hints)
            implements EntryEvictedListener<Object, Object>,
                    EntryExpiredListener<Object, Object>,
                    MapClearedListener,
                    MapEvictedListener {

        @Override
        public void entryEvicted(EntryEvent<Object, Object> event) {
            passKey(event, hints::removed);
        }

        @Override
        public void entryExpired(EntryEvent<Object, Object> event) {
            passKey(event, hints::removed);
        }

        @Override
        public void mapCleared(MapEvent event) {
            hints.removed(null);
        }

        @Override
        public void mapEvicted(MapEvent event) {
            hints.removed(null);
        }
    }

    private record Arrivals(MapHints hints)
            implements EntryAddedListener<Object, Object>, EntryUpdatedListener<Object, Object> {

        @Override
        public void entryAdded(EntryEvent<Object, Object> event) {
            passKey(event, hints::arrived);
        }

        @Override
        public void entryUpdated(EntryEvent<Object, Object> event) {
            passKey(event, hints::arrived);
        }
    }
}
