package io.nearcache.internal.near;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/** A payload in native memory. The table and each reader hold a reference, and the last to let go frees the blocks. */
final class NativeBytes {

    private static final AtomicIntegerFieldUpdater<NativeBytes> REFERENCES =
            AtomicIntegerFieldUpdater.newUpdater(NativeBytes.class, "references");

    /** The size of this object, and of each run, at most. */
    private static final int OBJECT_BYTES = 40;

    private final NativeShare owner;
    private final NativeMemory.Run runs;
    private final int length;
    private volatile int references = 1;

    NativeBytes(NativeShare owner, NativeMemory.Run runs, byte[] payload) {
        this.owner = owner;
        this.runs = runs;
        this.length = payload.length;
        runs.write(payload);
    }

    long footprint() {
        return NativeMemory.footprint(length);
    }

    /** Returns the size of what stays on the heap. */
    long heapBytes() {
        return OBJECT_BYTES * (1L + runs.count());
    }

    /** Returns the payload, or null if it has been freed. */
    byte @Nullable [] read() {
        if (!retain()) {
            return null;
        }
        try {
            byte[] payload = new byte[length];
            runs.read(payload);
            return payload;
        } finally {
            release();
        }
    }

    private boolean retain() {
        for (int count = references; count > 0; count = references) {
            if (REFERENCES.compareAndSet(this, count, count + 1)) {
                return true;
            }
        }
        return false;
    }

    void release() {
        if (REFERENCES.decrementAndGet(this) == 0) {
            owner.free(runs, footprint());
        }
    }
}
