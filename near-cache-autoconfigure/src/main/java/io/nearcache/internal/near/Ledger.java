package io.nearcache.internal.near;

import java.util.concurrent.atomic.AtomicLong;

/** Counts the memory of one table, and releases what its copies held when they leave. */
final class Ledger implements Table.Listener {

    private final Format format;
    private final HeapShare heap;
    private final AtomicLong evictions;
    private final AtomicLong heapBytes = new AtomicLong();
    private final AtomicLong encodedBytes = new AtomicLong();

    /** A copy has no room for the size of its key or its shared object, so those are known only on average. */
    private volatile double meanOtherBytes;

    Ledger(Format format, HeapShare heap, AtomicLong evictions) {
        this.heap = heap;
        this.format = format;
        this.evictions = evictions;
    }

    /** Takes over the room that was booked for a copy, before the table can evict it. */
    void booked(int weight) {
        heapBytes.addAndGet(weight);
    }

    long heapBytes() {
        return heapBytes.get();
    }

    /** Gives back the room of all copies, as the table is dropped. */
    void close() {
        heap.free(heapBytes.getAndSet(0));
    }

    /** Counts a new copy. The store's lock guards it. */
    void added(long encoded, long other, long copies) {
        encodedBytes.addAndGet(encoded);
        double mean = meanOtherBytes;
        meanOtherBytes = mean + (other - mean) / Math.max(1, copies);
    }

    @Override
    public void removed(Copy copy) {
        // A reader may still evict from a table that has been dropped.
        long before = heapBytes.getAndUpdate(bytes -> Math.max(0, bytes - copy.weight()));
        heap.free(Math.min(before, copy.weight()));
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
