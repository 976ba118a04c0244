package io.nearcache.internal.near;

import java.util.concurrent.atomic.AtomicLong;

/** Counts the memory of one table, and releases what its copies held when they leave. */
final class Ledger implements Table.Listener {

    private final Format format;
    private final AtomicLong evictions;
    private final AtomicLong encodedBytes = new AtomicLong();

    /** A copy has no room for the size of its key or its shared object, so those are known only on average. */
    private volatile double meanOtherBytes;

    Ledger(Format format, AtomicLong evictions) {
        this.format = format;
        this.evictions = evictions;
    }

    /** Counts a new copy. The store's lock guards it. */
    void added(long encoded, long other, long copies) {
        encodedBytes.addAndGet(encoded);
        double mean = meanOtherBytes;
        meanOtherBytes = mean + (other - mean) / Math.max(1, copies);
    }

    @Override
    public void removed(Copy copy) {
        if (copy.encoded()) {
            encodedBytes.addAndGet(-format.sizeOf(copy.get()));
            format.release(copy.get());
        }
    }

    @Override
    public void evicted() {
        evictions.incrementAndGet();
    }

    long bytes(long copies) {
        return Math.max(0, encodedBytes.get()) + Math.round(copies * meanOtherBytes);
    }
}
