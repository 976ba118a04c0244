package io.nearcache.internal.near;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntFunction;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * The native memory of one manager: slabs, cut into blocks. A value takes any free blocks, adjacent or not, so
 * whatever an eviction frees can be used and the budget bounds the memory really taken. Netty's pooling allocators promise
 * neither, and cannot be closed.
 */
final class NativeMemory implements Share.Memory {

    static final int BLOCK_BYTES = 64;
    static final int SLAB_BYTES = 1 << 20;

    private static final Log logger = LogFactory.getLog(NativeMemory.class);

    private final ReentrantLock lock = new ReentrantLock();
    private final IntFunction<DirectMemory> allocator;
    private final List<@Nullable Slab> slabs = new ArrayList<>();
    private final BitSet slabsWithRoom = new BitSet();
    private final AtomicLong used = new AtomicLong();
    private long reserved;
    private volatile long budget;
    private volatile boolean hasEmptySlab;
    private volatile boolean closed;

    NativeMemory(long budget) {
        this(budget, DirectMemory::allocate);
    }

    NativeMemory(long budget, IntFunction<DirectMemory> allocator) {
        this.budget = budget - budget % BLOCK_BYTES;
        this.allocator = allocator;
    }

    static long footprint(int length) {
        return (length + BLOCK_BYTES - 1L) / BLOCK_BYTES * BLOCK_BYTES;
    }

    @Override
    public long budget() {
        return budget;
    }

    /** Returns the size of the blocks that hold values. */
    @Override
    public long used() {
        return used.get();
    }

    /** Takes blocks for this many bytes, or returns null if that would bring their use above the level or the budget. */
    @Nullable
    Run allocate(int length, long level) {
        long needed = footprint(length);
        lock.lock();
        try {
            if (closed || used() + needed > Math.min(level, budget) || !reserve(used() + needed)) {
                return null;
            }
            used.addAndGet(needed);
            Run runs = null;
            for (int blocks = (int) (needed / BLOCK_BYTES); blocks > 0; blocks -= runs.blocks) {
                runs = take(blocks, runs);
            }
            return runs;
        } finally {
            lock.unlock();
        }
    }

    /** Takes from the first slab with room, so that the last ones drain. */
    private Run take(int blocks, @Nullable Run next) {
        Slab slab = Objects.requireNonNull(slabs.get(slabsWithRoom.nextSetBit(0)));
        int first = slab.free.nextSetBit(0);
        int end = first + 1;
        while (end - first < blocks && slab.free.get(end)) {
            end++;
        }
        slab.free.clear(first, end);
        slab.usedBlocks += end - first;
        slabsWithRoom.set(slab.index, !slab.free.isEmpty());
        return new Run(slab, first, end - first, next);
    }

    private boolean reserve(long bytes) {
        while (reserved < bytes) {
            int size = (int) Math.min(SLAB_BYTES, budget - reserved);
            DirectMemory memory;
            try {
                memory = allocator.apply(size);
            } catch (OutOfMemoryError ex) {
                logger.warn("The JVM refused native caches more than " + reserved + " of their " + budget
                        + " bytes, so they make do with that. Raise -XX:MaxDirectMemorySize, or lower"
                        + " nearcache.native-memory.size.");
                budget = reserved;
                return false;
            }
            if (!slabs.contains(null)) {
                slabs.add(null);
            }
            Slab slab = new Slab(slabs.indexOf(null), memory);
            slabs.set(slab.index, slab);
            slabsWithRoom.set(slab.index);
            reserved += size;
        }
        return true;
    }

    void free(Run runs) {
        lock.lock();
        try {
            for (Run run = runs; run != null; run = run.next) {
                Slab slab = run.slab;
                slab.free.set(run.first, run.first + run.blocks);
                slab.usedBlocks -= run.blocks;
                slabsWithRoom.set(slab.index);
                used.addAndGet((long) -run.blocks * BLOCK_BYTES);
                if (slab.usedBlocks == 0) {
                    hasEmptySlab = true;
                }
            }
        } finally {
            lock.unlock();
        }
        if (closed) {
            trim();
        }
    }

    /** Returns empty slabs to the system. Doing so as each one empties would allocate the same slab again and again. */
    void trim() {
        if (!hasEmptySlab) {
            return;
        }
        lock.lock();
        try {
            hasEmptySlab = false;
            for (int i = 0; i < slabs.size(); i++) {
                Slab slab = slabs.get(i);
                if (slab != null && slab.usedBlocks == 0) {
                    slabs.set(i, null);
                    slabsWithRoom.clear(i);
                    reserved -= slab.bytes.capacity();
                    slab.memory.free();
                }
            }
        } finally {
            lock.unlock();
        }
    }

    /** Returns all slabs to the system: the empty ones now, and any other when its last reader is done. */
    void close() {
        closed = true;
        hasEmptySlab = true;
        trim();
    }

    /** Adjacent blocks of one slab, and the rest of the same value. */
    static final class Run {

        private final Slab slab;
        private final int first;
        private final int blocks;
        private final @Nullable Run next;

        private Run(Slab slab, int first, int blocks, @Nullable Run next) {
            this.slab = slab;
            this.first = first;
            this.blocks = blocks;
            this.next = next;
        }

        int count() {
            int count = 0;
            for (Run run = this; run != null; run = run.next) {
                count++;
            }
            return count;
        }

        void write(byte[] source) {
            int done = 0;
            for (Run run = this; run != null; run = run.next) {
                int length = Math.min(source.length - done, run.blocks * BLOCK_BYTES);
                run.slab.bytes.put(run.first * BLOCK_BYTES, source, done, length);
                done += length;
            }
        }

        void read(byte[] target) {
            int done = 0;
            for (Run run = this; run != null; run = run.next) {
                int length = Math.min(target.length - done, run.blocks * BLOCK_BYTES);
                run.slab.bytes.get(run.first * BLOCK_BYTES, target, done, length);
                done += length;
            }
        }
    }

    private static final class Slab {

        final int index;
        final DirectMemory memory;
        final ByteBuffer bytes;
        final BitSet free = new BitSet();
        int usedBlocks;

        Slab(int index, DirectMemory memory) {
            this.index = index;
            this.memory = memory;
            this.bytes = memory.bytes();
            free.set(0, bytes.capacity() / BLOCK_BYTES);
        }
    }
}
