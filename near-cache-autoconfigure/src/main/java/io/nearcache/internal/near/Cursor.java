package io.nearcache.internal.near;

import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Walks round and round a table, a few copies at a time. */
final class Cursor {

    private final @Nullable Table table;
    private final ReentrantLock lock = new ReentrantLock();
    private Iterator<? extends Map.Entry<Object, ? extends Copy>> position = Collections.emptyIterator();

    Cursor(@Nullable Table table) {
        this.table = table;
    }

    /** Returns the next copies that pass the test, by key, after one lap at most. */
    Map<Object, Copy> next(int count, Predicate<Copy> wanted) {
        Map<Object, Copy> picked = new HashMap<>();
        if (table == null) {
            return picked;
        }
        lock.lock();
        try {
            for (long steps = table.size() + 1; steps > 0 && picked.size() < count; steps--) {
                if (!position.hasNext()) {
                    position = table.iterator();
                }
                if (position.hasNext()) {
                    // The iterator reads ahead, so its copy may have been replaced since the last call.
                    Object key = position.next().getKey();
                    Copy copy = table.peek(key);
                    if (copy != null && wanted.test(copy)) {
                        picked.put(key, copy);
                    }
                }
            }
            return picked;
        } finally {
            lock.unlock();
        }
    }
}
