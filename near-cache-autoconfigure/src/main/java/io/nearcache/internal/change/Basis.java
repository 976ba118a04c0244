package io.nearcache.internal.change;

/**
 * What a result was built from.
 *
 * @param start the reading of {@link System#nanoTime()} before which nothing of it was read
 * @param afterMiss whether it is put by hand after a {@code get} that missed, and so is most likely a fill
 */
public record Basis(long start, ReadSet reads, boolean afterMiss) {

    public static Basis from(long start) {
        return new Basis(start, new ReadSet(false), false);
    }

    /** Returns the basis of work that may also have seen the data as they were at this time. */
    public Basis since(long time) {
        return time - start < 0 ? new Basis(time, reads, afterMiss) : this;
    }

    public Basis reading(ReadSet others) {
        return new Basis(start, others, afterMiss);
    }
}
