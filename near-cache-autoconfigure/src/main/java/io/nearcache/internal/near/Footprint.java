package io.nearcache.internal.near;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the heap that an object keeps alive, by walking its fields. It runs none of the object's code. What two copies
 * have in common is counted for both.
 */
final class Footprint {

    /** More than any copy may take, and small enough to add up. */
    static final long TOO_LARGE = 1L << 40;

    /** A graph with far more objects than its encoding explains leads into the application, and is not walked to its end. */
    private static final int OBJECTS_WITHOUT_ENCODING = 20_000;

    private static final int OBJECTS_PER_ENCODED_BYTE = 4;

    /** The walk itself takes memory for each object, which this keeps to about a tenth of the budget. */
    private static final int BUDGET_BYTES_PER_OBJECT = 256;

    /** What each reference that was not followed is taken to hold. */
    private static final int BYTES_PER_UNSEEN = 128;

    private final Map<Class<?>, Layout> layouts = new ConcurrentHashMap<>();
    private final long affordableObjects;

    Footprint(long budget) {
        this.affordableObjects = Math.max(OBJECTS_WITHOUT_ENCODING, budget / BUDGET_BYTES_PER_OBJECT);
    }

    /** Returns the bytes, or {@link #TOO_LARGE} for a graph that is too large to weigh within the budget. */
    long of(@Nullable Object root, int encodedLength) {
        if (root == null) {
            return 0;
        }
        Layout layout = layoutOf(root);
        if (layout.isLeaf()) {
            return layout.sizeOf(root);
        }
        long explained = OBJECTS_WITHOUT_ENCODING + (long) OBJECTS_PER_ENCODED_BYTE * encodedLength;
        Walk walk = new Walk(Math.min(explained, affordableObjects));
        walk.from(root);
        boolean cutShort = walk.unseen > 0 && affordableObjects < explained;
        return cutShort ? TOO_LARGE : walk.bytes + walk.unseen * BYTES_PER_UNSEEN;
    }

    private Layout layoutOf(Object object) {
        Layout known = layouts.get(object.getClass());
        return known != null ? known : layouts.computeIfAbsent(object.getClass(), Layout::new);
    }

    private final class Walk implements Consumer<Object> {

        private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        private final Queue<Object> waiting = new ArrayDeque<>();
        private final long maxObjects;
        private long bytes;
        private long unseen;

        Walk(long maxObjects) {
            this.maxObjects = maxObjects;
        }

        void from(Object root) {
            accept(root);
            for (Object next = waiting.poll(); next != null; next = waiting.poll()) {
                layoutOf(next).forEachReference(next, this);
            }
        }

        @Override
        public void accept(Object object) {
            Layout layout = layoutOf(object);
            if (layout.isSmallLeaf()) {
                // Remembering it would cost as much as counting it twice.
                bytes += layout.sizeOf(object);
            } else if (seen.size() >= maxObjects) {
                if (!seen.contains(object)) {
                    unseen++;
                    bytes += layout.sizeOf(object);
                }
            } else if (seen.add(object)) {
                bytes += layout.sizeOf(object);
                if (!layout.isLeaf()) {
                    waiting.add(object);
                }
            }
        }
    }
}
