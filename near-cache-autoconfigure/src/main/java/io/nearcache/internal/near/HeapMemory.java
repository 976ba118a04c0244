package io.nearcache.internal.near;

import java.util.concurrent.atomic.AtomicLong;

/** The account of the heap that the near copies of one manager take. */
final class HeapMemory implements Share.Memory {

    private final long budget;
    private final AtomicLong used = new AtomicLong();

    HeapMemory(long budget) {
        this.budget = budget;
    }

    @Override
    public long budget() {
        return budget;
    }

    @Override
    public long used() {
        return used.get();
    }

    /** Books these bytes if they fit, and tells whether they did. */
    boolean book(long bytes) {
        for (long before = used.get(); bytes <= budget - before; before = used.get()) {
            if (used.compareAndSet(before, before + bytes)) {
                return true;
            }
        }
        return false;
    }

    void free(long bytes) {
        used.addAndGet(-bytes);
    }
}
