package io.nearcache.internal.codec.value.fory;

import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lends engines to threads for one compare-and-set, and never makes them wait. A thread starts at the slot that its id picks,
 * so it mostly meets the same engine, and nothing is left behind in the thread.
 */
public final class ForyPool {

    public static final int SLOTS =
            Math.max(8, Integer.highestOneBit(Runtime.getRuntime().availableProcessors()) * 4);
    private static final int NO_SLOT = -1;

    /** Keeps the flags on cache lines of their own. */
    private static final int STRIDE = 32;

    private final Supplier<ForyEngine> factory;
    private final AtomicIntegerArray taken = new AtomicIntegerArray((SLOTS + 1) * STRIDE);

    /** Each is guarded by its flag. */
    private final @Nullable ForyEngine[] engines = new ForyEngine[SLOTS];

    public ForyPool(Supplier<ForyEngine> factory) {
        this.factory = factory;
    }

    public byte[] write(byte[] head, Object value) {
        int slot = take();
        boolean sound = false;
        try {
            byte[] payload = engine(slot).write(head, value);
            sound = true;
            return payload;
        } finally {
            giveBack(slot, sound);
        }
    }

    public Object read(byte[] payload, int start) {
        int slot = take();
        boolean sound = false;
        try {
            Object value = engine(slot).read(payload, start);
            sound = true;
            return value;
        } finally {
            giveBack(slot, sound);
        }
    }

    /** Drops the engines that are not in use, and with them the application's classes. */
    void clear() {
        for (int slot = 0; slot < SLOTS; slot++) {
            if (tryTake(slot)) {
                giveBack(slot, false);
            }
        }
    }

    @SuppressWarnings("deprecation") // threadId() needs JDK 19.
    private int take() {
        int home = (int) Thread.currentThread().getId();
        for (int probe = 0; probe < SLOTS; probe++) {
            int slot = (home + probe) & (SLOTS - 1);
            if (tryTake(slot)) {
                return slot;
            }
        }
        return NO_SLOT;
    }

    private boolean tryTake(int slot) {
        return taken.compareAndSet((slot + 1) * STRIDE, 0, 1);
    }

    private ForyEngine engine(int slot) {
        if (slot == NO_SLOT) {
            return factory.get();
        }
        ForyEngine engine = engines[slot];
        if (engine == null) {
            engine = factory.get();
            engines[slot] = engine;
        }
        return engine;
    }

    private void giveBack(int slot, boolean keepEngine) {
        if (slot != NO_SLOT) {
            if (!keepEngine) {
                engines[slot] = null;
            }
            taken.setRelease((slot + 1) * STRIDE, 0);
        }
    }
}
