package io.nearcache.internal.cache;

import io.nearcache.internal.cache.Flights.Flight;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Which thread waits for which load, across all caches, so that no loader waits for itself. */
final class Waiters {

    private final Map<Thread, Flight> waiting = new ConcurrentHashMap<>();

    /** Records a wait, unless the load can end only after the waiter does. */
    boolean tryEnter(Thread waiter, Flight awaited) {
        // Recorded first, so that of two threads that close a circle at once, at least one sees it.
        waiting.put(waiter, awaited);
        Thread loader = awaited.loader;
        for (int steps = waiting.size(); loader != null && steps >= 0; steps--) {
            if (loader == waiter) {
                leave(waiter);
                return false;
            }
            Flight next = waiting.get(loader);
            loader = next == null ? null : next.loader;
        }
        return true;
    }

    void leave(Thread waiter) {
        waiting.remove(waiter);
    }
}
