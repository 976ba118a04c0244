package io.nearcache.internal.cache;

import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The {@code sync = true} loads of one cache that are under way on this instance, at most one for a key. */
final class Flights {

    private final Map<Key, Flight> underWay = new ConcurrentHashMap<>();

    /** Returns the flight that the key already has, or else starts this one and returns {@code null}. */
    @Nullable
    Flight startOrJoin(Flight flight) {
        return underWay.putIfAbsent(flight.key, flight);
    }

    boolean isLoadedBy(Key key, Thread thread) {
        Flight flight = underWay.get(key);
        return flight != null && flight.loader == thread;
    }

    /** Ends a flight with a value for those who joined it or, with none, sends them to look again. */
    void land(@Nullable Flight flight, @Nullable Value value) {
        if (flight != null) {
            // Only whoever removes it may give it a value, so one that was aborted first stays empty.
            flight.result.complete(underWay.remove(flight.key, flight) ? value : null);
        }
    }

    /** Ends the flight of a key that was written, or of all keys. Its loader runs on, but alone. */
    void abort(@Nullable Key key) {
        if (key == null) {
            underWay.values().forEach(flight -> land(flight, null));
        } else {
            land(underWay.get(key), null);
        }
    }

    static final class Flight {

        final Key key;
        final long startedAt;
        final CompletableFuture<@Nullable Value> result = new CompletableFuture<>();

        /** The thread that is running the loader. */
        volatile @Nullable Thread loader;

        Flight(Key key, long startedAt) {
            this.key = key;
            this.startedAt = startedAt;
        }
    }
}
