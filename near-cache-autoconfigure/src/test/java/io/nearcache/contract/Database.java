package io.nearcache.contract;

import static io.nearcache.testing.TestHazelcast.uniqueName;

import io.nearcache.testing.Gate;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

/** The source of truth. It counts its reads, and can hold or fail the next one. */
final class Database {

    private final Map<String, String> rows = new ConcurrentHashMap<>();
    private final AtomicInteger reads = new AtomicInteger();
    private final AtomicReference<Gate> gate = new AtomicReference<>();
    private final AtomicReference<RuntimeException> failure = new AtomicReference<>();

    String read(String id) {
        reads.incrementAndGet();
        RuntimeException next = failure.getAndSet(null);
        if (next != null) {
            throw next;
        }
        String row = rows.get(id);
        Gate held = gate.getAndSet(null);
        return held == null ? row : held.pass(row);
    }

    /** Adds a row, and returns its id. */
    String insert(String row) {
        String id = uniqueName();
        update(id, row);
        return id;
    }

    void update(String id, String row) {
        rows.put(id, row);
    }

    /** Holds the next read after it has got its row. */
    Gate holdNextRead() {
        Gate next = new Gate();
        gate.set(next);
        return next;
    }

    void failNextRead(RuntimeException exception) {
        failure.set(exception);
    }

    int reads() {
        return reads.get();
    }
}
