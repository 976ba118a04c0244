package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/** The intents that can end once the outbox has delivered their evicts. */
final class Endings {

    private final Outbox outbox;
    private final Map<Object, Ending> waiting = new ConcurrentHashMap<>();

    Endings(Outbox outbox) {
        this.outbox = outbox;
    }

    /** Takes an intent whose changes are in the outbox by now. */
    void add(Object intent, String cache, List<Change> queued, Runnable end) {
        Ending ending = new Ending(outbox.whenLanded(cache, queued), end);
        waiting.put(intent, ending);
        endIfLanded(intent, ending);
    }

    boolean holds(Object intent) {
        return waiting.containsKey(intent);
    }

    boolean isEmpty() {
        return waiting.isEmpty();
    }

    /** It never blocks. */
    void endLanded() {
        waiting.forEach(this::endIfLanded);
    }

    private void endIfLanded(Object intent, Ending ending) {
        // Taken out last, so that there is no moment at which nothing seems to be pending.
        if (ending.landed.getAsBoolean() && ending.begun.compareAndSet(false, true)) {
            ending.end.run();
            waiting.remove(intent, ending);
        }
    }

    private record Ending(BooleanSupplier landed, Runnable end, AtomicBoolean begun) {

        Ending(BooleanSupplier landed, Runnable end) {
            this(landed, end, new AtomicBoolean());
        }
    }
}
