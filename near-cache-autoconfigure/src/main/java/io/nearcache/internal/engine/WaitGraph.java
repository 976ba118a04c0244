package io.nearcache.internal.engine;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Which thread waits for which load, across all caches, so that no loader waits for itself. */
public final class WaitGraph {

    private final Map<Thread, Waiters> waiting = new ConcurrentHashMap<>();

    /** Records a wait, unless the load can end only after the waiter does. */
    boolean tryEnter(Thread waiter, Waiters joined) {
        // Recorded first, so that of two threads that close a circle at once, at least one sees it.
        waiting.put(waiter, joined);
        Thread loader = joined.loader();
        for (int steps = waiting.size(); loader != null && steps >= 0; steps--) {
            if (loader == waiter) {
                leave(waiter);
                return false;
            }
            Waiters next = waiting.get(loader);
            loader = next == null ? null : next.loader();
        }
        return true;
    }

    void leave(Thread waiter) {
        waiting.remove(waiter);
    }
}
