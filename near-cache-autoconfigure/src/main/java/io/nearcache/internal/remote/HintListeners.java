package io.nearcache.internal.remote;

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
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Passes the events of a map on as hints. */
final class HintListeners {

    private static final Log logger = LogFactory.getLog(HintListeners.class);

    private HintListeners() {}

    /** Registers all the listeners that are wanted, or none. */
    static List<UUID> register(IMap<Object, Object> map, MapHints hints) {
        List<UUID> registrations = new ArrayList<>();
        try {
            if (hints.wantsRemovals()) {
                registrations.add(map.addEntryListener(new Removals(hints), false));
            }
            if (hints.wantsArrivals()) {
                registrations.add(map.addEntryListener(new Arrivals(hints), false));
            }
            return registrations;
        } catch (RuntimeException e) {
            registrations.forEach(map::removeEntryListener);
            throw e;
        }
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

    private record Removals(MapHints hints)
            implements EntryRemovedListener<Object, Object>,
                    EntryEvictedListener<Object, Object>,
                    EntryExpiredListener<Object, Object>,
                    MapClearedListener,
                    MapEvictedListener {

        @Override
        public void entryRemoved(EntryEvent<Object, Object> event) {
            passKey(event, hints::removed);
        }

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
            hints.removedAll();
        }

        @Override
        public void mapEvicted(MapEvent event) {
            hints.removedAll();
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
